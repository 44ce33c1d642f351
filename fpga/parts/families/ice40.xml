<device>
  <resource kind="logic"><offers lut="8" ff="8"/></resource>
  <resource kind="bram" height="2"/>
  <resource kind="io" role="crossed"/>
</device>
