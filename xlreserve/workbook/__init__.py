"""The workbooks that xlreserve writes."""
