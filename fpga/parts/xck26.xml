<!-- The geometry is from the databases of Project Combine. -->
<device name="xck26" family="UltraScale+" rows="240" region-columns="32 26 28">
  <columns kinds="ps clb_l clb_m dsp clb_m clb_l clb_m dsp clb_m clb_l clb_m dsp clb_m clb_l clb_m hard*2 clb_l"/>
  <columns kinds="clb_m dsp clb_m clb_l*3 clb_m dsp clb_m clb_l clb_m dsp clb_m clb_l io clb_l clb_m dsp clb_m clb_l"/>
  <columns kinds="bram clb_l clb_m dsp clb_m clb_l clb_m dsp clb_m clb_l clb_m dsp clb_m clb_l clb_m dsp clb_m clb_l"/>
  <columns kinds="clb_m dsp clb_m clb_l clb_m uram clb_l clb_m clb_l bram clb_l*2 hard*2 clb_l*3 bram clb_l clb_m"/>
  <columns kinds="dsp clb_m clb_l*3 clb_m clb_l*2 gt"/>
  <area kind="config" x="69" y="120" width="1" height="60"/>
  <area kind="cfgio" x="69" y="180" width="1" height="30"/>
  <area kind="sysmon" x="69" y="210" width="1" height="30"/>
</device>
