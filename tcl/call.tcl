# Runs the program, and turns what it says into a dict, warnings or an error.

namespace eval ::marquetry::internal {
    # The program that wrote this package.
    variable origin {}
}

# Makes the command of a subcommand, such as marquetry::pack. That of pblock is in vivado.tcl.
proc ::marquetry::internal::define {subcommand own} {
    variable flags
    dict set flags $subcommand $own
    set command marquetry::[join $subcommand _]
    if {$subcommand ne "pblock"} {
        proc ::$command args "[list ::marquetry::internal::call $command $subcommand] \$args"
    }
    if {[llength $subcommand] > 1} {
        proc ::marquetry::[lindex $subcommand 0] args "[list ::marquetry::internal::pick [lindex $subcommand 0]] \$args"
    }
}

# Runs the subcommand of a `group` that the first word names, as in: marquetry::noc map app.toml
proc ::marquetry::internal::pick {group words} {
    variable flags
    set subcommand [list $group [lindex $words 0]]
    if {![dict exists $flags $subcommand]} {
        set known [string map [list "$group " {}] [join [dict keys $flags "$group *"] { or }]]
        fail INPUT "marquetry::$group takes $known as its first word"
    }
    call marquetry::[join $subcommand] $subcommand [lrange $words 1 end]
}

proc ::marquetry::internal::call {command subcommand words} {
    set options [translate $command $subcommand $words]
    if {$options eq "--help"} {
        return [usage $command $subcommand]
    }
    ask $subcommand $options
}

proc ::marquetry::internal::usage {command subcommand {barred {}} args} {
    variable flags
    puts $command
    foreach {name short form} [dict get $flags $subcommand] {
        if {$name ni $barred} {
            puts [string trimright "  -[string map {- _} $name] $form"]
        }
    }
    foreach own $args {
        puts "  $own"
    }
    puts "`marquetry $subcommand --help` says what each does."
}

# Raises an error whose code is MARQUETRY, the `kind` and any further items.
proc ::marquetry::internal::fail {kind message args} {
    return -code error -errorcode [list MARQUETRY $kind {*}$args] $message
}

proc ::marquetry::internal::program {} {
    variable origin
    if {[info exists ::env(MARQUETRY)] && $::env(MARQUETRY) ne ""} {
        return $::env(MARQUETRY)
    }
    expr {[file executable $origin] ? $origin : "marquetry"}
}

# Gives the exit status of the program, and all that it printed in `encoding`.
proc ::marquetry::internal::run {words encoding} {
    # Vivado points this at libraries of its own, which other programs must not load.
    set hidden [expr {[isVivado] ? [array get ::env LD_LIBRARY_PATH] : {}}]
    if {[llength $hidden]} {
        unset ::env(LD_LIBRARY_PATH)
    }
    set failed [catch {open |[list [program] {*}$words 2>@1] r} pipe]
    array set ::env $hidden
    if {$failed} {
        fail PROGRAM "marquetry cannot be started: $pipe; put it on the PATH, or set MARQUETRY to its path"
    }
    fconfigure $pipe -encoding $encoding
    set output [read -nonewline $pipe]
    if {![catch {close $pipe} cause details]} {
        return [list 0 $output]
    }
    lassign [dict get $details -errorcode] kind - status
    if {$kind ne "CHILDSTATUS" || $status ni {1 2}} {
        fail PROGRAM [string trim "marquetry ended unexpectedly: $cause\n$output"]
    }
    list $status $output
}

# Gives the answer of a subcommand as a dict. Warnings go to the host's log. Messages are reworded by the map `names`.
proc ::marquetry::internal::ask {subcommand options {names {}}} {
    lassign [run [list {*}$subcommand --tcl {*}$options] utf-8] status output
    # The last line is the answer, with a report of the verdict, warnings and notes. Only a misused option has none.
    set answer [lindex [split $output \n] end]
    if {$status == 2 && ![string match "report *" $answer]} {
        set misuse [regsub {^error: } [regsub {\n+(Usage:|For more information).*} $output {}] {}]
        set answer [list report [list verdict bad-input warnings {} notes [list $misuse]]]
    }
    if {[catch {dict get $answer report} report]} {
        fail PROGRAM "marquetry: the answer of [program] has no report; it may be older than this package"
    }
    dict unset answer report
    foreach warning [dict get $report warnings] {
        puts "Warning from marquetry: [dashed [string map $names $warning]]"
    }
    set notes [dashed [string map $names [join [dict get $report notes] \n]]]
    switch -- [dict get $report verdict] {
        bad-input {fail INPUT "marquetry: $notes"}
        impossible - not-found {fail NOFIT "marquetry: $notes" $answer}
    }
    if {$notes ne ""} {
        puts $notes
    }
    return $answer
}

# Runs `script` in the caller with `folderName` set to a temporary folder, which is then removed.
proc ::marquetry::internal::withFolder {folderName script} {
    upvar 1 $folderName folder
    lassign [run {tcl --scratch} [encoding system]] status folder
    if {$status != 0} {
        fail PROGRAM "marquetry: [regsub {^error: } $folder {}]"
    }
    catch {uplevel 1 $script} result details
    file delete -force -- $folder
    return -options $details $result
}

proc ::marquetry::internal::readText {path} {
    set file [open $path]
    set text [read $file]
    close $file
    return $text
}

proc ::marquetry::internal::writeText {path text} {
    set file [open $path w]
    fconfigure $file -encoding utf-8
    set failed [catch {puts $file $text} cause]
    if {[catch {close $file} lateCause] || $failed} {
        fail PROGRAM "marquetry: $path cannot be written: $cause$lateCause"
    }
}

# A message with the program's flags spelt as options: -min_channel for --min-channel.
proc ::marquetry::internal::dashed {message} {
    variable flags
    set spellings {}
    dict for {subcommand own} $flags {
        foreach {name - -} $own {
            foreach before {{ } ' (} {
                lappend spellings $before--$name $before-[string map {- _} $name]
            }
        }
    }
    string range [string map $spellings " $message"] 1 end
}
