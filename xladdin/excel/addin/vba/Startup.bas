Option Explicit
Option Private Module

' What is done as workbooks open. None of it starts Python, and no failure of it stops Excel.

Private described As Boolean

' Excel refuses to describe functions until a workbook is showing, so this is tried until it works.
Public Sub DescribeOnce()
    If described Then Exit Sub
    On Error GoTo later
    DescribeFunctions
    described = True
    ThisWorkbook.Saved = True
later:
End Sub

' A workbook keeps the path of its author's add-in, and elsewhere its functions show #NAME?.
Public Sub MendLinks(ByVal book As Workbook)
    Dim links As Variant
    Dim link As Variant

    On Error GoTo done
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        If IsAnotherCopy(CStr(link)) Then book.ChangeLink link, ThisWorkbook.FullName, xlExcelLinks
    Next link
done:
End Sub

Private Function IsAnotherCopy(ByVal link As String) As Boolean
    Dim fileName As String

    fileName = Mid$(link, InStrRev(Replace(link, "/", "\"), "\") + 1)
    If LCase$(fileName) = "xladdin.xlam" Or LCase$(fileName) = LCase$(ThisWorkbook.Name) Then
        IsAnotherCopy = LCase$(link) <> LCase$(ThisWorkbook.FullName)
    End If
End Function
