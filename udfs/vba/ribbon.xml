<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="xlrTab" label="xlreserve">
        <group id="xlrWorkbook" label="Workbook">
          <button id="xlrNew" label="New workbook" size="large" imageMso="FileNew" onAction="XlrOnNew"
                  supertip="Open an empty reserving workbook."/>
          <button id="xlrRefresh" label="Refresh" size="large" imageMso="RefreshAll" onAction="XlrOnRefresh"
                  supertip="Run this workbook's simulations on its present inputs."/>
          <button id="xlrReview" label="Reviewer's copy" size="large" imageMso="FileSaveAs" onAction="XlrOnReview"
                  supertip="Save a copy beside this workbook that needs no add-in, with the workings in ordinary formulas."/>
        </group>
        <group id="xlrFormulas" label="Formulas">
          <button id="xlrHelp" label="Function help" size="large" imageMso="FunctionWizard" onAction="XlrOnHelp"
                  supertip="List every xlreserve function."/>
          <button id="xlrExplain" label="Explain" size="large" imageMso="FormulaEvaluate" onAction="XlrOnExplain"
                  supertip="Say why the active cell's formula is refused, or which options and notes lie behind its figure."/>
          <button id="xlrRepair" label="Repair links" size="large" imageMso="EditLinks" onAction="XlrOnRepair"
                  supertip="Point this workbook at the add-in on this computer and enter its xlreserve formulas again."/>
        </group>
        <group id="xlrAddin" label="Add-in">
          <button id="xlrSelfTest" label="Self-test" imageMso="AcceptInvitation" onAction="XlrOnSelfTest"
                  supertip="Open a workbook that compares every function with its expected value."/>
          <button id="xlrRestart" label="Restart Python" imageMso="Refresh" onAction="XlrOnRestart"
                  supertip="Start Python afresh and recalculate every open workbook."/>
          <button id="xlrAbout" label="About" imageMso="Info" onAction="XlrOnAbout"
                  supertip="Show the versions and the Python in use."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
