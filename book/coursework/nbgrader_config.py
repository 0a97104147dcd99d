"""Settings for running nbgrader in this folder."""

c = get_config()  # noqa: F821 (nbgrader supplies it)
c.CourseDirectory.course_id = "images-from-signs"
c.ExecutePreprocessor.timeout = 120
