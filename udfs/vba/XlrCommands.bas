Attribute VB_Name = "XlrCommands"
' The ribbon's commands: one Sub for each button in ribbon.xml.
Option Explicit

Public Sub XlrOnNew(ByVal button As Object)
    XlrNewWorkbook
End Sub

Public Sub XlrOnRefresh(ByVal button As Object)
    XlrRefresh Application.ActiveWorkbook
End Sub

Public Sub XlrOnReview(ByVal button As Object)
    XlrReviewersCopy Application.ActiveWorkbook
End Sub

Public Sub XlrOnHelp(ByVal button As Object)
    On Error GoTo failed
    XlrShow "xlreserve functions", XlrGrid("XLR_HELP", Array(), Array())
    Exit Sub
failed:
    XlrWarn Err.Description
End Sub

Public Sub XlrOnExplain(ByVal button As Object)
    Dim cell As Object, found As Variant, position As Long
    On Error GoTo failed
    Set cell = FormulaCell()
    Do
        found = XlrCallPython("call_in_formula", Array(FormulaOf(cell), position))
        If found(0) = "" Then Exit Do
        XlrShow found(0), XlrGrid("XLR_EXPLAIN", Array(found(0)), Evaluated(cell.Worksheet, found(1)))
        position = position + 1
    Loop
    If position = 0 Then XlrTell "Select a cell whose formula uses an xlreserve function, then choose Explain."
    Exit Sub
failed:
    XlrWarn Err.Description
End Sub

Public Sub XlrOnRepair(ByVal button As Object)
    Dim done As XlrRepairs
    If Application.ActiveWorkbook Is Nothing Then
        XlrTell "Open the workbook to repair first."
    Else
        XlrRepair Application.ActiveWorkbook, True, done
        XlrTell XlrRepairReport(done)
    End If
End Sub

Public Sub XlrOnSelfTest(ByVal button As Object)
    Dim book As Object, done As XlrRepairs
    On Error GoTo failed
    Set book = Application.Workbooks.Open(Filename:=XlrSetting("SelfTest"), ReadOnly:=True)
    XlrRepair book, True, done
    Application.Calculate
    If done.Failures > 0 Then XlrWarn XlrRepairReport(done)
    book.Saved = True
    Exit Sub
failed:
    XlrWarn "The self-test did not run. Run xlreserve doctor in a terminal. " & Err.Description
End Sub

Public Sub XlrOnRestart(ByVal button As Object)
    Dim grid As Variant
    On Error GoTo failed
    XlrStopPython
    grid = XlrGrid("XLR_VERSION", Array(), Array())
    If Application.Workbooks.Count > 0 Then Application.CalculateFull
    XlrShow "Python has restarted.", grid
    Exit Sub
failed:
    XlrWarn Err.Description
End Sub

Public Sub XlrOnAbout(ByVal button As Object)
    Dim addinLine As String
    addinLine = "Add-in " & XLR_ADDIN_VERSION & " at " & ThisWorkbook.FullName & vbLf
    On Error GoTo failed
    XlrShow addinLine & "Python: " & XlrSetting("Command"), XlrGrid("XLR_VERSION", Array(), Array())
    Exit Sub
failed:
    XlrWarn addinLine & Err.Description
End Sub

' The active cell, or the one that spills into it. Only an Excel with dynamic arrays has HasSpill and Formula2.
Private Function FormulaCell() As Object
    Dim cell As Object, spilled As Boolean
    On Error Resume Next
    Set cell = Application.ActiveCell
    spilled = cell.HasSpill
    If spilled Then Set cell = cell.SpillParent
    Set FormulaCell = cell
End Function

Private Function FormulaOf(ByVal cell As Object) As String
    On Error Resume Next
    FormulaOf = cell.Formula
    FormulaOf = cell.Formula2
End Function

' The arguments that these pieces of a formula stand for. A reference stays a range.
Private Function Evaluated(ByVal sheet As Object, ByVal texts As Variant) As Variant
    Dim values As Variant, held As Variant, i As Long
    values = texts
    For i = 0 To UBound(texts)
        held = Array(Empty)
        If texts(i) <> "" Then held = Array(sheet.Evaluate(texts(i)))
        If IsObject(held(0)) Then
            Set values(i) = held(0)
        ElseIf IsError(held(0)) Then
            Err.Raise XLR_FAILURE, , "On its own, " & texts(i) & " gives an error. Correct it, or use XLR_EXPLAIN inside the formula."
        Else
            values(i) = held(0)
        End If
    Next i
    Evaluated = values
End Function
