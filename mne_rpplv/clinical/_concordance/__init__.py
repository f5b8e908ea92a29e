"""MEG networks against those of the implanted electrodes."""
