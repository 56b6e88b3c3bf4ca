from tests.products.conftest import imaged, imaged_path, years, years_path  # noqa: F401
