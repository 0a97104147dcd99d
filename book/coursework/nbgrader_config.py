"""Settings for running nbgrader in this folder."""

import sys
from pathlib import Path

from nbgrader import preprocessors as steps
from nbgrader.converters import Autograde

sys.path.insert(0, str(Path(__file__).resolve().parent))

from marking.restore import RestoreCells
from marking.run import TIMEOUT, Run
from marking.versions import InlineChecker

c = get_config()  # noqa: F821 (nbgrader supplies it)
c.CourseDirectory.course_id = "images-from-signs"
c.ExecutePreprocessor.timeout = TIMEOUT
c.GenerateAssignment.preprocessors.prepend([InlineChecker])
# nbgrader's own DeduplicateIds leaves metadata that stops the whole run.
c.Autograde.sanitize_preprocessors = [
    RestoreCells,
    steps.OverwriteKernelspec,
    steps.OverwriteCells,
    steps.CheckCellMetadata,
]
c.Autograde.autograde_preprocessors = [
    Run if step is steps.Execute else step for step in Autograde.autograde_preprocessors.default()
]
