# The weights of nets, from the slacks that OpenROAD's timer gives them.

namespace eval ::marquetry::internal {
    # The weight of the net with the least slack. Nets with ample slack weigh 1.
    variable heaviest 8
    variable power 2
    variable share 0.3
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
    variable power
    variable share
    set slacks [netSlacks $block]
    if {![dict size $slacks]} {
        return
    }
    set worst [lindex [lsort -real [dict values $slacks]] 0]
    foreach clock [all_clocks] {
        lappend periods [get_property $clock period]
    }
    set ample [expr {max(0, $worst) + $share * [lindex [lsort -real $periods] 0]}]
    set weights {}
    dict for {name slack} $slacks {
        if {$slack < $ample} {
            set urgency [expr {($ample - $slack) / ($ample - $worst)}]
            dict set weights $name [format %.3f [expr {1 + ($heaviest - 1) * $urgency ** $power}]]
        }
    }
    return $weights
}
