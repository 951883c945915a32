"""The one place that builds the on-board's functions, joins them and puts them in order."""

from etcs.model.authority.authority import Authority
from etcs.model.authority.emergency_stops import EmergencyStops
from etcs.model.authority.overrun import Overrun
from etcs.model.authority.shortening import DataShortening
from etcs.model.balises.big_metal_masses import BigMetalMasses
from etcs.model.balises.error_reactions import BaliseErrorReactions
from etcs.model.balises.euroloop import Euroloop
from etcs.model.balises.linking_consistency import LinkingConsistency
from etcs.model.balises.reader import BaliseReader
from etcs.model.balises.virtual_covers import VirtualBaliseCovers
from etcs.model.conditions.level_crossings import LevelCrossings
from etcs.model.conditions.outside_applications import OutsideApplications
from etcs.model.conditions.route_suitability import RouteSuitability
from etcs.model.conditions.track_conditions import TrackConditions
from etcs.model.data.driver_data import DriverData
from etcs.model.data.national_values import NationalValues
from etcs.model.data.radio_networks import RadioNetworks
from etcs.model.data.system_version import OperatedVersion
from etcs.model.data.train_data import TrainData
from etcs.model.dmi.desk import Desk
from etcs.model.dmi.system_messages import SystemMessages
from etcs.model.kernel.function import Function, Kernel
from etcs.model.levels.national_systems import NationalSystems
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.modes.acknowledgement_timers import AcknowledgementTimers
from etcs.model.modes.ato import AtoSelector
from etcs.model.modes.desk_display import DeskDisplay
from etcs.model.modes.lssma import Lssma
from etcs.model.modes.mode_profile import ModeProfile
from etcs.model.modes.mode_speed import ManoeuvreSpeed
from etcs.model.modes.override import OverrideFunction
from etcs.model.modes.reversing import PostTrip, ReversingArea
from etcs.model.modes.shunting import Shunting
from etcs.model.modes.staff_responsible import StaffResponsible
from etcs.model.modes.train_data_change import ConsistLoss, TrainDataChange
from etcs.model.position.announced_groups import AnnouncedGroups
from etcs.model.position.cold_movement import ColdMovementDetector
from etcs.model.position.geographical_position import GeographicalPosition
from etcs.model.position.linking import Linking
from etcs.model.position.odometer_accuracy import OdometerMonitor
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.signalling_restriction import SignallingRestriction
from etcs.model.profiles.temporary_restrictions import TemporarySpeedRestrictions
from etcs.model.profiles.track_description import TrackDescription
from etcs.model.radio.answers import RbcAnswers, TrackAheadFree
from etcs.model.radio.driver_requests import DriverRequests
from etcs.model.radio.handover import Handover
from etcs.model.radio.level_reports import LevelReports
from etcs.model.radio.ma_requests import AuthorityRequests
from etcs.model.radio.mode_reports import ModeReports
from etcs.model.radio.network_entry import NetworkEntry
from etcs.model.radio.position_reports import PositionReports
from etcs.model.radio.radio_infill import RadioInfill
from etcs.model.radio.radio_silence import RadioSilence
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.model.radio.receiver import RadioReceiver
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.start_of_mission import StartOfMissionRadio
from etcs.model.radio.status_display import RadioStatusDisplay
from etcs.model.radio.train_data_reports import RbcIntroductions, TrainDataReports
from etcs.model.radio.train_integrity import TrainIntegrity
from etcs.model.radio.train_packets import TrainPackets
from etcs.model.radio.transmitter import RadioTransmitter
from etcs.model.reception.national_values import NationalValuesReception
from etcs.model.reception.translation import Translator
from etcs.model.supervision.adhesion import Adhesion
from etcs.model.supervision.brake_commands import BrakeCommands
from etcs.model.supervision.movement_protection import MovementProtection
from etcs.model.supervision.speed_monitoring import SpeedMonitoring
from etcs.model.texts.trackside_texts import TracksideTexts


def wire(kernel: Kernel) -> list[Function]:
    """Build every function, and give them in the order in which their hooks are called.

    A function is built after those that it is handed. The order of calling is another matter, and
    the comments in the list say why it is as it is.
    """
    national = NationalValues(kernel)
    version = OperatedVersion(kernel, national)
    train = TrainData(kernel)
    driver_data = DriverData(kernel, national)
    networks = RadioNetworks(kernel)
    announced = AnnouncedGroups(kernel)
    position = TrainPosition(kernel, train, national, version, announced)
    linking = Linking(kernel, position, announced)
    desk = Desk(kernel, national, version)
    levels = LevelTransitions(kernel, position, networks)
    translator = Translator(kernel, levels, networks)

    monitoring = SpeedMonitoring(kernel, position, train, national, levels, desk)
    track = TrackDescription(kernel, position, train, version)
    shortening = DataShortening(kernel, position, track)
    authority = Authority(kernel, position, national, track, shortening, monitoring)
    conditions = TrackConditions(kernel, position, train, monitoring)

    mode_profile = ModeProfile(kernel, position, national, authority)
    staff_responsible = StaffResponsible(kernel, position, national, version, desk)
    override = OverrideFunction(kernel, position, national, authority, staff_responsible)
    ato = AtoSelector(kernel, desk)

    covers = VirtualBaliseCovers(kernel)
    reactions = BaliseErrorReactions(kernel)
    linking_check = LinkingConsistency(kernel, position, linking, announced, reactions)

    sessions = Sessions(kernel, networks, version, conditions)
    train_packets = TrainPackets(kernel, position, train, driver_data, levels)
    train_data_reports = TrainDataReports(
        kernel, sessions, train_packets, position, train, driver_data
    )
    network_entry = NetworkEntry(kernel, sessions, networks)
    contacts = RbcContacts(kernel, sessions, networks, desk, conditions)
    reports = PositionReports(kernel, sessions, contacts, position)
    handover = Handover(kernel, sessions, contacts, reports, position, version)
    integrity = TrainIntegrity(kernel, sessions, position, train)
    track_ahead_free = TrackAheadFree(kernel, sessions, position)
    infill = RadioInfill(kernel, sessions, networks, position, announced)

    return [
        # A group's own national values apply before the position asks for its accuracy (3.6.4.1.3).
        national,
        NationalValuesReception(kernel, national, version, position),
        # The position needs this cycle's consist length, and all that follow need the position.
        train,
        position,
        # Linking is stored before the rest of its message is placed (4.8.1.6).
        linking,
        GeographicalPosition(kernel, position),
        OdometerMonitor(kernel, position),
        ColdMovementDetector(kernel),
        # The desk hands the driver's action to the other functions, which act on it in this cycle.
        desk,
        driver_data,
        levels,
        NationalSystems(kernel, levels),
        AcknowledgementTimers(kernel),
        # The LSSMA and the list of balise groups for Shunting go by the profile just stored.
        mode_profile,
        Lssma(kernel, position, train, national, authority, monitoring, mode_profile),
        Shunting(kernel, national, mode_profile),
        ManoeuvreSpeed(kernel),
        staff_responsible,
        # Override looks at the former EOA before the balises of this cycle are read (A.3.5.2).
        override,
        PostTrip(kernel, position, national),
        ReversingArea(kernel, position),
        ato,
        DeskDisplay(kernel, position, desk, levels, driver_data, override, ato),
        SystemMessages(kernel),
        # The version, the covers and the reactions are up to date when a balise is read (3.17.3.3).
        version,
        covers,
        reactions,
        BaliseReader(
            kernel,
            position,
            linking,
            announced,
            linking_check,
            reactions,
            covers,
            national,
            version,
            translator,
        ),
        # A group counts as missed only after the balises of this cycle are read.
        linking_check,
        Euroloop(kernel, position, version, translator),
        BigMetalMasses(kernel, position),
        networks,
        sessions,
        # Changed Train Data is sent before any message is read, so that an answer to the former
        # data cannot pass for its acknowledgement (3.18.3.4).
        train_data_reports,
        # Balise messages are queued before radio messages, and a session that is established by
        # one of these is seen by the radio functions that follow.
        RadioReceiver(kernel, sessions, position, train, translator),
        network_entry,
        contacts,
        # The handover settles which RBC supervises before its silence is timed.
        handover,
        RadioSilence(kernel, sessions, national, conditions),
        integrity,
        # Messages leave in the order in which these functions draft them.
        reports,
        RbcIntroductions(kernel, sessions, train_packets, train_data_reports),
        StartOfMissionRadio(
            kernel, sessions, networks, contacts, network_entry, train_data_reports
        ),
        ModeReports(kernel, sessions, contacts, reports),
        LevelReports(kernel, sessions, contacts, reports, position, levels),
        DriverRequests(kernel, sessions, train_packets),
        AuthorityRequests(kernel, sessions, authority, shortening, monitoring),
        RbcAnswers(kernel, sessions),
        track_ahead_free,
        infill,
        RadioTransmitter(kernel, sessions, train_packets, integrity, levels),
        # The display shows the connections that the transmitter has just asked for.
        RadioStatusDisplay(
            kernel, sessions, networks, contacts, network_entry, handover, infill, track_ahead_free
        ),
        track,
        TemporarySpeedRestrictions(kernel, position, version),
        SignallingRestriction(kernel, position),
        # The authority applies in this cycle the shortenings that those above have reported.
        authority,
        EmergencyStops(kernel, position, authority, shortening),
        conditions,
        RouteSuitability(kernel, position, train),
        LevelCrossings(kernel, position, monitoring),
        TracksideTexts(kernel, position, version, levels, driver_data, sessions),
        OutsideApplications(kernel),
        TrainDataChange(kernel, train, desk),
        ConsistLoss(kernel),
        Adhesion(kernel, position, national),
        MovementProtection(kernel, position, train, national),
        # Monitoring supervises what all the others have planned, and the overrun goes by its ends.
        monitoring,
        Overrun(kernel, position, authority, monitoring),
        # Last of all, the emergency brake takes the place of any service brake that has failed.
        BrakeCommands(kernel),
    ]
