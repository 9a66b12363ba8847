package io.tiersift.appliance.jobs;

import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.settings.Settings;
import io.tiersift.client.Api;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.Map;

/** Starts a job once for each new stamp, for callers that repeat themselves. */
public final class Triggers {
  private final Jobs jobs;
  private final Settings<String> stamps;

  Triggers(SettingStore store, Jobs jobs) throws IOException {
    this.jobs = jobs;
    stamps = new Settings<>(store, "trigger", String.class);
  }

  public Map<String, String> stamps() {
    return stamps.all();
  }

  /**
   * Returns whether it started the job. After a crash in between, the next call starts it again.
   */
  public synchronized boolean put(String name, Api.Trigger trigger) throws StoreException {
    if (trigger.stamp().equals(stamps.all().get(name))) {
      return false;
    }
    stamps.requireRoomFor(name);
    jobs.submit(trigger.task(), originOf(name));
    return stamps.put(name, trigger.stamp());
  }

  /** Also cancels its jobs. */
  public synchronized boolean remove(String name) throws StoreException {
    jobs.cancelAllFrom(originOf(name));
    return stamps.remove(name);
  }

  private static String originOf(String name) {
    return "trigger " + name;
  }
}
