# The weights of nets, from the slacks that OpenROAD's timer gives them.

namespace eval ::marquetry::internal {
    # The weight of a critical net. A net weighs 1 if its slack is over this share of the shortest clock period.
    variable heaviest 6
    variable ampleShare 0.15
}

# Writes the table that `marquetry place --net-weights` reads, and gives the number of nets in it.
proc ::marquetry::write_net_weights {path} {
    set weights [internal::netWeights [internal::loadedBlock]]
    if {![dict size $weights]} {
        internal::fail DESIGN "marquetry: no net has a slack; read Liberty files and constraints first"
    }
    internal::writeWeights $path.part $weights
    file rename -force -- $path.part $path
    dict size $weights
}

proc ::marquetry::internal::writeWeights {path weights} {
    set lines net,weight
    dict for {name weight} $weights {
        # A spreadsheet would run a name that starts as a formula does.
        lappend lines "\"[string map {\" \"\"} [regsub {^[-=+@]} $name {'&}]]\",$weight"
    }
    writeText $path [join $lines \n]
}

# The least slack of each net that is timed, by its name. Clocks are left out, since they get a tree.
proc ::marquetry::internal::netSlacks {block} {
    set slacks {}
    if {[info commands ::get_libs] eq "" || ![llength [get_libs -quiet *]] || ![llength [all_clocks]]} {
        return
    }
    foreach pin [get_pins -quiet -hierarchical *] {
        set slack [get_property $pin slack_max]
        if {![string is double -strict $slack] || abs($slack) > 1e20 || [$pin is_hierarchical]} continue
        set terminal [sta::sta_to_db_pin $pin]
        if {$terminal eq "NULL" || [set net [$terminal getNet]] eq "NULL" || [$net isSpecial]} continue
        set name [$net getName]
        if {[get_property $pin is_register_clock]} {
            set isClock($name) 1
        } elseif {![dict exists $slacks $name] || $slack < [dict get $slacks $name]} {
            dict set slacks $name $slack
        }
    }
    dict remove $slacks {*}[array names isClock]
}

# The weight of each net that weighs more than 1.
proc ::marquetry::internal::netWeights {block} {
    variable heaviest
    variable ampleShare
    set slacks [netSlacks $block]
    if {![dict size $slacks]} {
        return
    }
    foreach clock [all_clocks] {
        lappend periods [get_property $clock period]
    }
    set rising [lsort -real [dict values $slacks]]
    # In a design that meets its clock, the nets with the least slack are still the first to miss it.
    set ample [expr {max(0, [lindex $rising 0]) + $ampleShare * [lindex [lsort -real $periods] 0]}]
    set short [dict filter $slacks script {- slack} {expr {$slack < $ample}}]
    # A few nets are far worse than the rest until they get buffers, so the worst tenth all count as critical.
    set critical [lindex $rising [expr {[dict size $short] / 10}]]
    set weights {}
    dict for {name slack} $short {
        set urgency [expr {min(1, ($ample - $slack) / ($ample - $critical))}]
        dict set weights $name [format %.3f [expr {1 + ($heaviest - 1) * $urgency}]]
    }
    return $weights
}
