"""The part of a report that moves through time.

The slider of ``mne.Report`` holds one picture for each position: for an hour that is
hundreds of megabytes and of seconds. Here the page holds numbers, and draws them.
"""
