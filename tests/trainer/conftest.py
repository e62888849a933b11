import joblib
import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="module")
def _one_core():
    """Workers and threads cost more than they save on jobs this small."""
    with joblib.parallel_config(backend="sequential"), threadpool_limits(1):
        yield
