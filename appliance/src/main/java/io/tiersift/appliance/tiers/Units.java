package io.tiersift.appliance.tiers;

import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.client.Api;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.server.ServedStore;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The store's units, with all that the appliance keeps about each. */
public record Units(
    SettingStore settings,
    UnitCredentials credentials,
    TierHistory history,
    SpaceGauge gauge,
    Connections connections,
    CheckHistory checks) {
  /** The caller closes the gauge. */
  public static Units open(SettingStore settings, UnitCredentials credentials, InstantSource clock)
      throws IOException {
    ServedStore store = settings.store();
    TierHistory history = new TierHistory(settings, clock);
    CheckHistory checks = new CheckHistory(settings, clock);
    return new Units(
        settings,
        credentials,
        history,
        new SpaceGauge(store, history::measured),
        new Connections(store, clock),
        checks);
  }

  public ServedStore store() {
    return settings.store();
  }

  public Api.Integrity integrity() throws StoreException {
    return new Api.Integrity(store().health(), settings.problems());
  }

  /** The active tier, and then each unit. */
  public List<String> tiers() throws StoreException {
    return Stream.concat(Stream.of(Store.ACTIVE_TIER), store().units().stream().map(UnitInfo::name))
        .toList();
  }

  public Optional<UnitInfo> find(String name) throws StoreException {
    return store().units().stream().filter(unit -> unit.name().equals(name)).findFirst();
  }

  /** Empty for the active tier, and for a unit that the store does not have. */
  public Optional<Network> networkOf(String tier) throws StoreException {
    return find(tier).map(unit -> credentials.networkOf(UnitUrl.parse(unit.url())));
  }

  /** Refuses one that holds objects. Returns warnings. */
  public List<String> remove(String name, Progress progress) throws StoreException {
    List<String> warnings = store().removeUnit(name, progress);
    history.forget(name);
    gauge.forget(name);
    connections.forget(name);
    return warnings;
  }
}
