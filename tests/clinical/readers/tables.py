"""Small tables that the readers' tests share."""

ELECTRODES = "name\tx\ty\tz\nA1\t4.5\t-60\t1.25\nA2\t8.5\t-60\t1.5\nA3\tn/a\tn/a\tn/a\n"
EVENTS = (
    "onset\tduration\telectrical_stimulation_site\tstatus\n1.5\t0.002\tA1-A2\tgood\n"
    "2.5\t0.002\tA1-A2\tbad\n3\tn/a\tn/a\tgood\n4.25\tn/a\tA2-A3\tn/a\n"
)
