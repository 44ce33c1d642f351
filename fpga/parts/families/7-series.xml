<!-- A column's frames include its interconnect, and a block RAM's its contents. -->
<device region-rows="50" pair-frames="0" frame-bytes="404" load-rate="400">
  <resource kind="clb_l" frames="36"><offers lut="8" ff="16"/><site name="SLICE" across="2"/></resource>
  <resource kind="clb_m" frames="36"><offers lut="8" ff="16" lutram="4"/><site name="SLICE" across="2"/></resource>
  <resource kind="bram" height="5" frames="156">
    <offers bram36="1"/><site name="RAMB36"/><site name="RAMB18" up="2"/>
  </resource>
  <resource kind="dsp" height="5" frames="28"><offers dsp="2" uram="0"/><site name="DSP48" up="2"/></resource>
  <resource kind="io" role="crossed"/>
  <resource kind="clock" role="crossed"/>
  <resource kind="config" role="crossed"/>
  <resource kind="gt" role="crossed"/>
  <resource kind="hard" role="crossed"/>
  <resource kind="ps" role="hole"/>
</device>
