<!-- Columns and rows are those of nextpnr's bel locations. -->
<device name="ice40hx8k" family="iCE40" rows="34">
  <columns kinds="io logic*7 bram logic*16 bram logic*7 io"/>
  <area kind="io" x="0" y="0" width="34" height="1"/>
  <area kind="io" x="0" y="33" width="34" height="1"/>
</device>
