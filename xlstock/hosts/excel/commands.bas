Attribute VB_Name = "xlstock_commands"
Option Explicit

Private reentered As Boolean

' Every ribbon button comes here. Its tag is a command, then perhaps a colon and an argument.
Public Sub XlstockPressed(ByVal control As Object)
    Dim message As String
    RunXlstockCommand control.Tag, message
    If message <> "" Then MsgBox message, vbInformation, "xlstock"
End Sub

Public Sub RunXlstockCommand(ByVal tag As String, ByRef message As String)
    Dim parts As Variant, mode As Long, before As Long
    Dim updating As Boolean, events As Boolean, alerts As Boolean
    parts = Split(tag & ":", ":")
    before = Application.Workbooks.Count
    updating = Application.ScreenUpdating
    events = Application.EnableEvents
    alerts = Application.DisplayAlerts
    TryPythonAgain
    On Error GoTo failed
    ' Python is busy with the command, so no cell may call it meanwhile.
    If Not Application.ActiveWorkbook Is Nothing Then
        mode = Application.Calculation
        If mode = xlCalculationManual And InStr(" refresh order plan why place backtest ", " " & parts(0) & " ") > 0 Then Application.Calculate
        Application.Calculation = xlCalculationManual
    End If
    message = XLPy.CallUDF("xlstock.hosts.excel.adapter", "press", Array(Application, parts(0), parts(1)))
    If Application.Workbooks.Count > before Then RelinkXlstock Application.ActiveWorkbook
    GoTo finished
failed:
    ' The cause comes first in xlwings' errors.
    message = "The command failed. Run ""Check xlstock"" from the Start menu, or ""xlstock doctor"" in a terminal." & vbLf & Left$(Err.Description, 600)
finished:
    ' Python turns these off, and cannot turn them on again if it has died.
    Application.ScreenUpdating = updating
    Application.EnableEvents = events
    Application.DisplayAlerts = alerts
    If mode <> 0 Then Application.Calculation = mode
    If mode <> xlCalculationManual Then Exit Sub
    If parts(0) = "refresh" Then Application.Calculate
    If Application.Workbooks.Count > before And parts(0) <> "help" Then Application.ActiveSheet.Calculate
End Sub

' Python calls this with the first rows of the pages, separated by spaces.
Public Sub XlstockBreakPages(ByVal sheet As Object, ByVal firstRows As String)
    Dim first As Variant
    sheet.ResetAllPageBreaks
    For Each first In Split(firstRows, " ")
        sheet.HPageBreaks.Add sheet.Cells(CLng(first), 1)
    Next first
End Sub

' Excel saves a call with the add-in's path, which differs on a colleague's machine, and a generated file has no link.
' A workbook with no such link, and no sheet that we made, is left alone.
Public Sub RelinkXlstock(ByVal book As Object)
    Dim links As Variant, link As Variant, sheet As Object, wasSaved As Boolean, linked As Boolean
    On Error Resume Next
    wasSaved = book.Saved
    reentered = False
    links = book.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If LCase$(Right$(link, 12)) = "xlstock.xlam" Then
                linked = True
                If LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
                    book.ChangeLink link, ThisWorkbook.FullName, xlExcelLinks
                    reentered = True
                End If
            End If
        Next link
    End If
    For Each sheet In book.Worksheets
        If linked Or WeMade(sheet) Then ReenterFormulas sheet, linked
    Next sheet
    If reentered Then book.Saved = wasSaved
End Sub

Private Function WeMade(ByVal sheet As Object) As Boolean
    Dim defined As Object
    For Each defined In sheet.Names
        If defined.Name Like "*!xlstock_template" Or defined.Name Like "*!xlstock_self_test" Then WeMade = True
    Next defined
End Function

Public Sub ReenterFormulas(ByVal sheet As Object, ByVal onlyErrors As Boolean)
    Dim found As Object, block As Object, formulas As Variant, names As Variant, i As Long, j As Long
    ListXlstockFunctions names
    On Error GoTo noFormulas
    If onlyErrors Then
        Set found = sheet.Cells.SpecialCells(xlCellTypeFormulas, xlErrors)
    Else
        Set found = sheet.Cells.SpecialCells(xlCellTypeFormulas)
    End If
    For Each block In found.Areas
        formulas = block.Formula
        If IsArray(formulas) Then
            For i = 1 To UBound(formulas, 1)
                For j = 1 To UBound(formulas, 2)
                    If CallsOneOf(formulas(i, j), names) Then Reenter block.Cells(i, j)
                Next j
            Next i
        ElseIf CallsOneOf(formulas, names) Then
            Reenter block
        End If
    Next block
noFormulas:
End Sub

' A name that only ends as one of ours, such as MY_MIN_MAX, is not ours.
Private Function CallsOneOf(ByVal formula As String, ByRef names As Variant) As Boolean
    Dim k As Long, plain As String
    plain = UCase$(Replace(formula, "_xludf.", ""))
    For k = LBound(names) To UBound(names)
        If plain Like "*[!A-Z0-9_.]" & names(k) & "(*" Then CallsOneOf = True
    Next k
End Function

Private Sub Reenter(ByVal cell As Object)
    On Error Resume Next
    reentered = True
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = Replace(cell.FormulaArray, "_xludf.", "")
    Else
        cell.Formula2 = Replace(cell.Formula2, "_xludf.", "")
        ' Before dynamic arrays, Excel has no Formula2.
        If Err.Number = 438 Then cell.Formula = Replace(cell.Formula, "_xludf.", "")
    End If
End Sub
