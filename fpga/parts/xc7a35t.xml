<!-- The geometry is from the databases of Project Combine. -->
<device name="xc7a35t" family="7-series" rows="150" region-columns="24 20">
  <limit lut="20800" ff="41600" bram36="50" dsp="90"/>
  <columns kinds="io clock clb_l clb_m clb_l clb_m bram clb_m*2 dsp clb_m*2 clb_l*6 config clb_l clb_m clb_l clb_m"/>
  <columns kinds="clock clb_l clb_m clb_l clb_m clb_l clb_m bram clb_l clb_m*2 dsp clb_m*2 bram clb_l clb_m clb_l"/>
  <columns kinds="clb_m clock io"/>
  <hole x="12" y="0" width="6" height="100"/>
  <area kind="hard" x="27" y="100" width="4" height="25"/>
  <area kind="gt" x="37" y="100" width="1" height="50"/>
  <hole x="38" y="100" width="6" height="50"/>
</device>
