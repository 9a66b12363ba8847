package io.tiersift.appliance.admin;

import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.Revision;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.format.wire.StoredRange;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Puts the stored ranges that an upload names into it, if its caller may read them. */
final class ReusedRanges implements Transfers.Insertion {
  private final AdminCall call;
  private final FramedInput frames;
  private final BackupStore store;
  private @Nullable Revision base;

  ReusedRanges(AdminCall call, FramedInput frames, BackupStore store) {
    this.call = call;
    this.frames = frames;
    this.store = store;
  }

  @Override
  public boolean isDue() {
    return frames.hasRange();
  }

  @Override
  public void runOn(IncomingObject incoming) throws IOException {
    StoredRange range = frames.takeRange();
    if (base == null) {
      base = Revision.of(store, call.allowedObject(Permission.READ, range.name()).name());
    }
    ObjectInfo info = base.info();
    ErrorCode.InvalidArgument.throwUnless(
        info.name().equals(range.name()), "An upload can take ranges of only one object.");
    if (!info.etag().equals(range.etag())) {
      throw new StoreException(
          StoreException.Kind.CONFLICT, range.name() + " was replaced while it was being read");
    }
    ErrorCode.InvalidArgument.throwUnless(
        range.length() <= info.sizeBytes() - range.offset(),
        "A range lies past the end of its object.");
    incoming.reuse(base, range.offset(), range.length());
  }
}
