"""What the spreadsheets load. It only carries values to and from `xlreserve.functions`."""
