"""Small recordings, written byte by byte from the formats' layouts."""

import struct
from datetime import UTC, datetime

import edfio
import numpy as np


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 20, shape)


def write_edf(path, channels, seconds=12, marks=None, **header):
    """Write noise; each channel is (label, rate, unit, transducer) or a start of it."""
    signals = []
    for seed, given in enumerate(channels):
        label, rate, unit, transducer = *given, *(None, 100, "uV", "")[len(given) :]
        signals.append(
            edfio.EdfSignal(
                noise(seconds * rate, seed=seed),
                rate,
                label=label,
                physical_dimension=unit,
                transducer_type=transducer,
            )
        )
    notes = None if marks is None else [edfio.EdfAnnotation(*mark) for mark in marks]
    edf = edfio.Edf(signals, annotations=notes)
    for field, text in header.items():
        setattr(edf, field, text)
    edf.write(path)
    return path


def write_paused_edf(path, stamps, marks=(), width=2, n_channels=3):
    """Write channels at 100 Hz in 1 s records that start at ``stamps``."""
    labels = [f"A{number + 1}" for number in range(n_channels)]
    labels.append(f"{path.suffix[1:].upper()} Annotations")
    lists = [f"+{stamp}\x14\x14\x00" for stamp in stamps]
    for index, (onset, duration, text) in enumerate(marks):
        lists[index] += f"+{onset}\x15{duration}\x14{text}\x14\x00"
    records = [
        _integers(noise(100 * n_channels, seed=seed), width)
        + text.encode().ljust(100 * width, b"\0")
        for seed, text in enumerate(lists)
    ]
    return _write_records(path, labels, "", f"{labels[-1][:3]}+D", records)


def write_biosemi(path, status):
    records = [
        _integers(np.r_[noise(200, seed=seed), row], 3)
        for seed, row in enumerate(np.reshape(status, (-1, 100)))
    ]
    labels = ["A1", "A2", "Status"]
    return _write_records(path, labels, "Triggers and Status", "24BIT", records)


def _integers(values, width):
    return values.astype("<i4").view("u1").reshape(-1, 4)[:, :width].tobytes()


def _write_records(path, labels, last_transducer, kind, records):
    n = len(labels)
    fields = [("0", 8), ("X", 80), ("X", 80), ("01.01.20", 8), ("00.00.00", 8)]
    fields += [(256 * (n + 1), 8), (kind, 44), (len(records), 8), (1, 8), (n, 4)]
    fields += [(label, 16) for label in labels]
    fields += [("", 80)] * (n - 1) + [(last_transducer, 80)]
    for value in ("uV", -32768, 32767, -32768, 32767):
        fields += [(value, 8)] * n
    fields += [("", 80)] * n + [(100, 8)] * n + [("", 32)] * n
    header = "".join(str(value).ljust(length) for value, length in fields)
    path.write_bytes(header.encode() + b"".join(records))
    return path


def write_persyst(
    path, labels=("A1", "A2", "A3"), stamps=(), patient=(), born="05/02/61"
):
    """Write 12 s at 100 Hz, with a comment at 8 s."""
    noise(1200, len(labels)).astype("<i2").tofile(path.with_name("samples.dat"))
    lines = ["[FileInfo]", "File=samples.dat", "SamplingRate=100", "Calibration=1"]
    lines += [f"WaveformCount={len(labels)}", "DataType=0", "[ChannelMap]"]
    lines += [f"{label}={number}" for number, label in enumerate(labels, 1)]
    lines += [
        "[Patient]",
        "Sex=m",
        "Hand=r",
        f"BirthDate={born}",
        "TestDate=01/02/2020",
    ]
    lines += ["TestTime=10:00:00", *patient, "[SampleTimes]"]
    lines += [f"{sample}={time}" for sample, time in stamps]
    path.write_text("\n".join([*lines, "[Comments]", "8.0,0.0,0,100,onset"]))
    return path


def write_nihon_kohden(path, blocks, name=""):
    """Write FP1, FP2 and CZ at 100 Hz, from blocks of shape (n_times, 3)."""
    version = b"EEG-1100A V01.00"
    file = bytearray(0x17FE)
    file[:16] = file[0x81:0x91] = version
    struct.pack_into("<BI", file, 0x91, 1, 0x400)
    file[0x400 + 17] = len(blocks)
    for index, block in enumerate(blocks):
        struct.pack_into("<I", file, 0x400 + 18 + 20 * index, len(file))
        file += struct.pack("<B25xHI6xB", 1, 100, len(block) // 10, 3)
        file += struct.pack("<" + "B9x" * 3, 0, 1, 17)
        file += (np.pad(block, [(0, 0), (0, 1)]) + 32768).astype("<u2").tobytes()
    path.write_bytes(file)
    patient = bytearray(0x700)
    patient[:16], patient[0x40:0x4E] = version, b"20200102100000"
    patient[0x62E : 0x62E + len(name)] = name.encode()
    path.with_suffix(".PNT").write_bytes(patient)
    path.with_suffix(".LOG").write_bytes(version + bytes(0x100))
    path.with_suffix(".21E").write_text("")
    return path


def write_nsx(path, packets):
    """Write two channels at 1 kHz, from (first sample, number of samples)."""
    date = (2020, 1, 4, 2, 10, 0, 0, 0)
    file = struct.pack("<8sBBI272xII8HI", b"NEURALCD", 2, 3, 446, 30, 30000, *date, 2)
    for number in (1, 2):
        limits = (-32764, 32764, -8191, 8191)
        described = (b"CC", number, b"A%d" % number, *limits, b"uV", 500_000)
        file += struct.pack("<2sH16s2x4h16s10xI6x", *described)
    for first, n_samples in packets:
        file += struct.pack("<BII", 1, 30 * first, n_samples)
        file += (1000 + noise(n_samples, 2, seed=first)).astype("<i2").tobytes()
    path.write_bytes(file)
    return path


def write_gdf(path, rates, events):
    """Write 12 s of GDF 1, with events given as (sample, code)."""
    n = len(rates)
    file = b"GDF 1.25" + b"X X".ljust(160) + b"2020010210000000"
    file += struct.pack("<q44xqIII", 256 * (n + 1), 12, 1, 1, n)
    file += b"".join(f"A{i + 1}".encode().ljust(16) for i in range(n))
    file += b" " * 80 * n + b"uV".ljust(8) * n
    file += np.repeat([-32768.0, 32767], n).tobytes()
    file += np.repeat([-32768, 32767], n).astype("<i8").tobytes() + b" " * 80 * n
    file += np.array([*rates, *[3] * n], "<u4").tobytes() + bytes(32 * n)
    rows = [noise(12, rate, seed=seed) for seed, rate in enumerate(rates)]
    file += np.hstack(rows).astype("<i2").tobytes()
    file += struct.pack("<B3xI", 1, len(events))
    file += np.array([sample + 1 for sample, _ in events], "<u4").tobytes()
    path.write_bytes(file + np.array([code for _, code in events], "<u2").tobytes())
    return path


def write_ctf(path, trial_starts, n_before_trigger=0, n_files=1):
    """Write two electrodes and the clock at 100 Hz, in trials of 4 s."""
    path.mkdir()
    resource = bytearray(1846)
    resource[:7], resource[778:786], resource[1033:1044] = (
        b"MEG41RS",
        b"10:00:00",
        b"02-Jan-2020",
    )
    sizes = 400, 3, 100.0, 4.0 * len(trial_starts), len(trial_starts), n_before_trigger
    struct.pack_into(">ih2xddh2xi", resource, 1288, *sizes)
    for name in (b"EEG001", b"EEG002", b"SCLK01-177"):
        resource += name.ljust(32, b"\0")
    for kind in (9, 9, 17):
        resource += struct.pack(">h6x4d", kind, 1, 1e6, 1, 0).ljust(1328, b"\0")
    (path / f"{path.stem}.res4").write_bytes(resource + bytes(2))
    trials = [
        np.vstack([noise(2, 400, seed=seed), 120 * (1 + 100 * start + np.arange(400))])
        for seed, start in enumerate(trial_starts)
    ]
    for number, part in enumerate(np.array_split(np.array(trials), n_files)):
        name = f"{path.stem}.{f'{number}_' if number else ''}meg4"
        (path / name).write_bytes(b"MEG41CP\0" + part.astype(">i4").tobytes())
    return path


def write_neuroscan(path, events, width=2, kind=2):
    """Write 12 s at 100 Hz, with events given as (sample, code of the upper bits)."""
    file = bytearray(900)
    file[:11], file[225:243] = b"Version 3.0", b"01/02/20\0\00010:00:00"
    struct.pack_into("<H4xH", file, 370, 4, 100)
    struct.pack_into("<i", file, 864, 1200)
    struct.pack_into("<i", file, 886, 1200 + 1200 * 4 * width)
    for number, (x, y) in enumerate([(0, 1), (1, 0), (3, 3), (1, 2)], 1):
        file += struct.pack("<10s9x2f32xf8xf", b"A%d" % number, x, y, 1, 204.8)
    file += noise(1200, 4).astype(f"<i{width}").tobytes()
    layout = struct.Struct("<HxBi" if kind == 1 else "<HxBi11x")
    file += struct.pack("<Bii", kind, layout.size * len(events), 0)
    for sample, code in events:
        offset = sample if kind == 3 else 1200 + sample * 4 * width
        file += layout.pack(0, code << 4, offset)
    path.write_bytes(file)
    return path


def write_neuralynx(path, record_starts):
    """Write two channels at 1 kHz, in records of 512 that start at these samples."""
    path.mkdir()
    for number in (1, 2):
        stated = {
            "FileType": "NCS",
            "FileVersion": 3.4,
            "TimeCreated": "2020/01/02 10:00:00",
            "TimeClosed": "2020/01/02 10:01:00",
            "RecordSize": 1044,
            "ApplicationName": 'Pegasus "2.1.1 "',
            "AcquisitionSystem": "AcqSystem1 ATLAS",
            "SamplingFrequency": 1000,
            "ADBitVolts": 1e-6,
            "AcqEntName": f"A{number}",
            "ADChannel": number,
            "InputRange": 32767,
            "InputInverted": False,
            "DSPLowCutFilterEnabled": False,
            "DSPHighCutFilterEnabled": False,
        }
        lines = ["######## Neuralynx Data File Header"]
        lines += [f"-{key} {value}" for key, value in stated.items()]
        file = "\r\n".join([*lines, ""]).encode().ljust(2**14, b"\0")
        for first in record_starts:
            file += struct.pack("<QIII", 10**6 + 1000 * first, number, 1000, 512)
            file += (1000 + noise(512, seed=first + number)).astype("<i2").tobytes()
        (path / f"A{number}.ncs").write_bytes(file)
    return path


def write_curry(path, n_trials=1, order="SAMP", is_labelled=False):
    """Write 12 s of three channels at 100 Hz, as one trial or several."""
    noise(1200, 3).astype("<f4").tofile(path)
    stated = {"NumSamples": 1200 // n_trials, "NumChannels": 3, "NumTrials": n_trials}
    stated |= {"SampleFreqHz": 100, "SampleTimeUsec": 10000, "DataSampOrder": order}
    stated |= {"DataByteOrder": "INTEL", "AmplifierInfo": ""}
    for unit in ("Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec"):
        stated[f"Start{unit}"] = 2020 if unit == "Year" else 1
    lines = [f"{key} = {value}" for key, value in stated.items()]
    lines += ["DEVICE_PARAMETERS START", "DataUnit = uV", "NumChanThisGroup = 3"]
    lines += ["DEVICE_PARAMETERS END"]
    lists = {"IMPEDANCE_VALUES": ["-1 -1 -1"], "LABELS": ["A1", "A2", "A3"]}
    lists["SENSORS"] = ["0 0 90", "0 90 0", "90 0 0"]
    if is_labelled:
        lists["EPOCH_LABELS"] = ["tone"] * n_trials
        lists["EPOCH_INFORMATION"] = ["1 0 1 1 1 0 0"] * n_trials
    for name, rows in lists.items():
        lines += [f"{name} START", f"{name} END", f"{name} START_LIST", *rows]
        lines += [f"{name} END_LIST"]
    path.with_name(f"{path.name}.dpa").write_text("\n".join([*lines, ""]))
    return path


def write_egi(path, pauses):
    """Write blocks of 4 s at 250 Hz. Each pause, in seconds or None, precedes one."""
    from mffpy.writer import BinWriter, Writer

    samples, writer = BinWriter(250), Writer(str(path))
    for seed, pause in enumerate([None, *pauses]):
        block = (1000 + noise(33, 1000, seed=seed)).astype(np.float32)
        samples.add_block(block, None if pause is None else round(1e6 * pause))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()
    return path
