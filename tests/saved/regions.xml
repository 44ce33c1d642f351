<vpr_constraints tool_name="vpr">
  <partition_list>
    <partition name="a">
      <add_atom name_pattern="^a([./|+~^]|$)" is_regex="true"/>
      <add_region x_low="3" y_low="0" x_high="5" y_high="2"/>
    </partition>
  </partition_list>
</vpr_constraints>
