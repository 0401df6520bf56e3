"""Files in and out: workbooks, other programs' cases and reports."""
