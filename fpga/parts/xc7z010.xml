<!-- The geometry is from the databases of Project Combine. -->
<device name="xc7z010" family="7-series" rows="100" region-columns="40 16">
  <columns kinds="ps*19 clb_m clb_l clb_m bram clb_m*2 dsp clb_m*2 hole*6 config clb_l clb_m clb_l clb_m clock clb_l"/>
  <columns kinds="clb_m bram clb_l clb_m*2 dsp clb_m*2 bram clb_l clb_m clb_l clb_m clock io"/>
</device>
