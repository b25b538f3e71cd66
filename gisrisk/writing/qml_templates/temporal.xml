<temporal enabled="1" mode="1" startField="$column" fixedDuration="1" durationUnit="s" accumulate="0"/>
