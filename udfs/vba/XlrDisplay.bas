Attribute VB_Name = "XlrDisplay"
' How a ribbon command speaks to the user.
Option Explicit
Option Private Module

Private Const LONGEST_MESSAGE As Long = 1000
Private Const ONE_SHEET As Long = -4167
Private Const WIDEST_COLUMN As Long = 90

Public Sub XlrTell(ByVal message As String)
    MsgBox message, vbInformation, "xlreserve"
End Sub

Public Sub XlrWarn(ByVal message As String)
    MsgBox message, vbExclamation, "xlreserve"
End Sub

Public Function XlrPlace(ByVal block As Object) As String
    XlrPlace = block.Worksheet.Name & "!" & block.Address(False, False)
End Function

' Shows rows from XlrGrid in a message or, if a message would cut them short, in a new workbook.
Public Sub XlrShow(ByVal heading As String, ByVal grid As Variant)
    Dim message As String, r As Long, c As Long
    message = heading & vbLf
    For r = 0 To UBound(grid, 1)
        message = message & vbLf
        For c = 0 To UBound(grid, 2)
            If Not IsError(grid(r, c)) Then message = message & grid(r, c) & "   "
        Next c
    Next r
    If Len(message) <= LONGEST_MESSAGE Then
        XlrTell message
    Else
        ShowInWorkbook heading, grid
    End If
End Sub

Private Sub ShowInWorkbook(ByVal heading As String, ByVal grid As Variant)
    Dim book As Object, target As Object, oneColumn As Object
    Set book = Application.Workbooks.Add(ONE_SHEET)
    book.Worksheets(1).Range("A1").Value = heading
    Set target = book.Worksheets(1).Range("A3").Resize(UBound(grid, 1) + 1, UBound(grid, 2) + 1)
    target.NumberFormat = "@" ' text that starts with = stays text
    target.Value = grid
    target.EntireColumn.AutoFit
    For Each oneColumn In target.Columns
        If oneColumn.ColumnWidth > WIDEST_COLUMN Then oneColumn.ColumnWidth = WIDEST_COLUMN
    Next oneColumn
    target.WrapText = True
    book.Saved = True
End Sub
