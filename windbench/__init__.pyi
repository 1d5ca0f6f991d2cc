from ._contracts.criterion import Criterion as Criterion
from ._contracts.estimator import Estimator as Estimator
from ._contracts.model import Model as Model
from ._contracts.reader import Channel as Channel
from ._contracts.reader import FrequencyTable as FrequencyTable
from ._contracts.reader import Reader as Reader
from ._contracts.reader import Record as Record
from ._data.file import DataFile as DataFile
from ._errors import InputError as InputError
from ._settings.reading import ReadingSettings as ReadingSettings
from ._types import Array as Array
from .hookspecs import hookimpl as hookimpl

__version__: str
