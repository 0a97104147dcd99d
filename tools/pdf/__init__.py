"""The book as a PDF: pandoc converts the chapters and their cached outputs, and Typst sets them."""
