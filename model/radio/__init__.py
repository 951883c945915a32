"""Communication with RBCs and infill units (3.5)."""

from etcs.model.onboard.function import Function
from etcs.model.radio.answers import Answers, TrackAheadFree
from etcs.model.radio.contacts import Contacts
from etcs.model.radio.display import Display
from etcs.model.radio.driver_requests import DriverRequests
from etcs.model.radio.handover import Handover
from etcs.model.radio.infill import RadioInfill
from etcs.model.radio.integrity import TrainIntegrity
from etcs.model.radio.level_reports import LevelReports
from etcs.model.radio.ma_requests import AuthorityRequests
from etcs.model.radio.mission_start import MissionStart
from etcs.model.radio.mode_reports import ModeReports
from etcs.model.radio.network_entry import NetworkEntry
from etcs.model.radio.networks import Networks
from etcs.model.radio.receiver import Receiver
from etcs.model.radio.reports import Reports
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.silence import Silence
from etcs.model.radio.train_data import Introductions, TrainDataReports
from etcs.model.radio.transmitter import Transmitter

FUNCTIONS: tuple[type[Function], ...] = (
    Networks,
    Sessions,
    TrainDataReports,
    Receiver,
    NetworkEntry,
    Contacts,
    Handover,
    Silence,
    TrainIntegrity,
    Reports,
    Introductions,
    MissionStart,
    ModeReports,
    LevelReports,
    DriverRequests,
    AuthorityRequests,
    Answers,
    TrackAheadFree,
    RadioInfill,
    Transmitter,
    Display,
)
