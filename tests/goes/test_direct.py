"""The quick reader of netCDF-4 against h5py."""

import shutil

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from satmap.goes import BadFile, netcdf
from satmap.goes.netcdf.direct import DirectFile
from satmap.goes.netcdf.pieces import Pieces
from satmap.goes.netcdf.ranges import LocalFile
from satmap.goes.netcdf.structures import Unfamiliar
from tests.goes.files import BOX, edited, read, resave


def direct(path):
    return DirectFile(Pieces(LocalFile(str(path), path.stat().st_size), path))


def test_every_real_file_reads_as_in_h5py(data):
    paths, compared = [*data.glob("abi/*.nc"), *data.glob("abi-infrared/*.nc"), *data.glob("gridsat/*.nc")], 0
    for path in paths:
        ours = direct(path)
        with h5py.File(path) as theirs:
            numeric = [name for name in theirs if theirs[name].dtype.kind in "iuf"]
            for name in [None, *numeric]:
                attributes = theirs[name or "/"].attrs
                for key in (key for key in attributes if attributes.get_id(key).dtype.kind in "iufS"):
                    expected = None if isinstance(attributes[key], h5py.Empty) else attributes[key]
                    expected = expected.decode() if isinstance(expected, bytes) else expected
                    assert_array_equal(ours.attribute(name, key), expected, f"{path.name} {name} {key}")
                    compared += 1
                assert ours.attribute(name, "absent") is None
            for name in numeric:
                variable, expected = ours.variable(name), theirs[name]
                assert (variable.shape, variable.dtype, variable.chunks) == (
                    expected.shape,
                    expected.dtype,
                    expected.chunks,
                )
                if expected.ndim < 2 and expected.id.get_storage_size():
                    assert_array_equal(ours.values(name, slice(0, expected.size)), np.ravel(expected[()]))
                elif expected.ndim > 1 and min(expected.shape[-2:]) > 100 and set(expected.shape[:-2]) <= {1}:
                    window = tuple(slice(7, size - 3) for size in expected.shape[-2:])
                    assert_array_equal(next(ours.read([variable], [window]))[0], np.squeeze(expected[()])[window])
        assert ours.variable("absent") is None
    assert len(paths) >= 8 and compared > 1500


def test_a_deep_index_with_unwritten_chunks(tmp_path):
    image = np.random.default_rng(0).integers(0, 4000, (400, 400), np.int16)
    with h5py.File(tmp_path / "deep.h5", "w", libver=("v108", "v108")) as file:
        stored = file.create_dataset("image", image.shape, "i2", chunks=(4, 4), fillvalue=-7, compression="gzip")
        stored[200:, 8:], stored[12:200, :380] = image[200:, 8:], image[12:200, :380]
        expected = stored[()]
    file = direct(tmp_path / "deep.h5")
    assert (expected == -7).any()
    assert_array_equal(next(file.read([file.variable("image")], [(slice(0, 400), slice(0, 400))]))[0], expected)


def test_the_second_file_of_a_kind_costs_less_and_one_that_differs_is_read_rightly(scene, clean, tmp_path, monkeypatch):
    monkeypatch.setattr(netcdf.pieces, "_ends", {})
    monkeypatch.setattr(netcdf, "Hdf5File", None)
    monkeypatch.setattr("satmap.goes.reading._kind", lambda file: "as in a bucket")
    first, second = read(scene, BOX), read(scene, BOX)
    assert second.bytes_fetched < first.bytes_fetched - 100_000 and second.requests == first.requests
    with edited(scene, tmp_path) as file:
        file.setncatts({f"note_{number}": "x" * 900 for number in range(40)})
        file["kappa0"][...] *= 1.0625
    np.testing.assert_allclose(read(tmp_path, BOX).reflectance, 1.0625 * clean, rtol=1e-6)
    resave(scene, tmp_path / scene.name, cut={"y": slice(500, 900)}, compression="zlib", chunksizes=(64, 500))
    assert_array_equal(read(tmp_path, BOX).reflectance, clean)


def test_an_unfamiliar_file_goes_to_h5py(scene, clean, tmp_path):
    path = shutil.copyfile(scene, tmp_path / scene.name)
    with h5py.File(path, "r+") as file:
        file.attrs["platform_ID"] = "G16"  # of variable length
    with pytest.raises(Unfamiliar):
        direct(path).attribute(None, "platform_ID")
    assert_array_equal(read(path, BOX).reflectance, clean)


@pytest.mark.parametrize("value", [np.float32(0.15859237).tobytes(), np.float64(35786023).tobytes(), b"G16"])
def test_a_flipped_bit_in_an_attribute_is_caught(scene, tmp_path, value):
    content = scene.read_bytes()
    header = content[-60_000:].replace(value, bytes([value[0] ^ 1]) + value[1:])
    (tmp_path / scene.name).write_bytes(content[:-60_000] + header)
    with pytest.raises(BadFile, match=r"^corrupt"):
        read(tmp_path, BOX)
