Attribute VB_Name = "XlrButtons"
' New workbook, Refresh and Reviewer's copy. The work is done in Python, by xlreserve.addins.buttons.
Option Explicit
Option Private Module

Private Const ESCAPE_RAISES_ERROR As Long = 2
Private Const INTERRUPTED As Long = 18
Private Const ESCAPE_IGNORED As Long = 0

Public Sub XlrNewWorkbook()
    Dim reply As Variant, book As Object
    On Error GoTo failed
    reply = Press(Array("new"))
    Set book = Application.Workbooks.Add(reply(1))
    book.Saved = True
    Finish
    Exit Sub
failed:
    Fail Err.Number, Err.Description
End Sub

Public Sub XlrRefresh(ByVal book As Object)
    Dim ranges As Collection, reply As Variant
    On Error GoTo failed
    RequireWorkbook book
    Application.Calculate
    Set ranges = New Collection
    reply = Press(RefreshRequest(book, Press(Array("names")), ranges))
    WriteRanges ranges, reply
    Application.Calculate
    Finish
    XlrTell reply(1)
    Exit Sub
failed:
    Fail Err.Number, Err.Description
End Sub

Public Sub XlrReviewersCopy(ByVal book As Object)
    Dim draft As Variant, reply As Variant
    On Error GoTo failed
    RequireWorkbook book
    Application.Calculate
    draft = Press(Array("draft", book.Name))
    book.SaveCopyAs draft(1)
    reply = Press(Array("review", draft(1), book.Path, Application.DefaultFilePath))
    Finish
    XlrTell reply(1)
    Exit Sub
failed:
    Fail Err.Number, Err.Description
End Sub

Private Sub RequireWorkbook(ByVal book As Object)
    If book Is Nothing Then Err.Raise XLR_FAILURE, , "Open a workbook first, and enable editing."
End Sub

' Asks Python, and shows its progress until it has answered. The reply is its state, a text, and any further items.
Private Function Press(ByVal request As Variant) As Variant
    Dim reply As Variant
    Application.EnableCancelKey = ESCAPE_RAISES_ERROR
    reply = XlrCallPython("press", request)
    Do While reply(0) = "working"
        Application.StatusBar = reply(1) & " (Esc stops it)"
        reply = XlrCallPython("press", Array("wait"))
    Loop
    Application.EnableCancelKey = ESCAPE_IGNORED
    If reply(0) = "refused" Then Err.Raise XLR_FAILURE, , reply(1)
    Press = reply
End Function

' Stops any work, and has Python remove its temporary files.
Private Sub Finish()
    On Error Resume Next
    Application.StatusBar = False
    XlrCallPython "press", Array("finish")
End Sub

Private Sub Fail(ByVal code As Long, ByVal reason As String)
    Finish
    If code = INTERRUPTED Then reason = "Stopped. The workbook was not changed."
    XlrWarn reason
End Sub

' What each of the wanted names holds. Those that are found are also added to ranges.
Private Function RefreshRequest(ByVal book As Object, ByVal wanted As Variant, ByVal ranges As Collection) As Variant
    Dim request() As Variant, byName As Collection, defined As Object, block As Object, i As Long
    ReDim request(0 To 0)
    request(0) = "refresh"
    ' Names(title) could give a sheet's own name of that title, as on a sheet that has been copied.
    Set byName = New Collection
    For Each defined In book.Names
        If InStr(defined.Name, "!") = 0 Then byName.Add defined, defined.Name
    Next defined
    For i = 2 To UBound(wanted)
        Set block = BlockOf(book, byName, wanted(i))
        If Not block Is Nothing Then
            ranges.Add block, wanted(i)
            ReDim Preserve request(0 To ranges.Count)
            request(ranges.Count) = Array(wanted(i), XlrPlace(block), XlrCells(block), AnyCell(block.HasFormula), Obstacle(block))
        End If
    Next i
    RefreshRequest = request
End Function

' Nothing, unless there is such a name, and it stands for one block of cells in this very workbook.
Private Function BlockOf(ByVal book As Object, ByVal byName As Collection, ByVal title As String) As Object
    Dim block As Object
    On Error GoTo notCells
    Set block = byName(title).RefersToRange
    If block.Areas.Count = 1 And block.Worksheet.Parent.Name = book.Name Then Set BlockOf = block
notCells:
End Function

Private Function Obstacle(ByVal block As Object) As String
    If block.Worksheet.ProtectContents And AnyCell(block.Locked) Then
        Obstacle = "protected"
    ElseIf block.CountLarge > 1 And AnyCell(block.MergeCells) Then
        Obstacle = "merged"
    ElseIf block.Worksheet.FilterMode Then
        Obstacle = "filtered"
    End If
End Function

' A property of a range is Null where its cells differ.
Private Function AnyCell(ByVal state As Variant) As Boolean
    If IsNull(state) Then
        AnyCell = True
    Else
        AnyCell = state
    End If
End Function

' After its text, the reply holds each name followed by its new values.
Private Sub WriteRanges(ByVal ranges As Collection, ByVal reply As Variant)
    Dim mode As Long, i As Long, block As Object, reason As String
    mode = Application.Calculation
    Application.Calculation = XLR_MANUAL_CALCULATION
    On Error GoTo failed
    For i = 2 To UBound(reply) Step 2
        Set block = ranges(reply(i))
        block.Value = reply(i + 1)
    Next i
    Application.Calculation = mode
    Exit Sub
failed:
    reason = reply(i) & " could not be written, so the simulation sheets are incomplete. " & Err.Description
    Application.Calculation = mode
    Err.Raise XLR_FAILURE, , reason
End Sub
