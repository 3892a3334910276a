Option Explicit

Private WithEvents Host As Application
Private helpIsRegistered As Boolean

Private Sub Workbook_Open()
    Dim book As Object
    Set Host = Application
    For Each book In Application.Workbooks
        RelinkXlstock book
    Next book
    OfferHelp
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    If Not Wb.IsAddin Then RelinkXlstock Wb
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    OfferHelp
End Sub

' Excel refuses help text while no workbook is visible, so it is offered until it is taken.
Private Sub OfferHelp()
    If helpIsRegistered Then Exit Sub
    On Error GoTo refused
    RegisterXlstockHelp
    helpIsRegistered = True
    ThisWorkbook.Saved = True
refused:
End Sub
