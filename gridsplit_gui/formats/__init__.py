"""Files in and out: workbooks, other programs' cases, reports."""
