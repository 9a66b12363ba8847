package io.tiersift.objectstore;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.objectstore.provider.Providers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DirectoryObjectStoreTest extends ObjectStoreContract {
  @TempDir Path directory;

  @Override
  ObjectStore openEmpty() {
    return Providers.open(UnitUrl.parse(directory.toUri().toString()));
  }

  @Override
  ObjectStore openWithMissingBucket() {
    return Providers.open(UnitUrl.parse(directory.resolve("unmounted").toUri().toString()));
  }

  @Test
  void whatAKilledWriteLeftIsListedUnderItsIntendedKey() throws Exception {
    Files.write(directory.resolve("head.1f.partial"), new byte[1]);
    List<String> intended = new ArrayList<>();
    store.list("", entry -> intended.add(entry.intendedKey()));
    assertThat(intended).containsExactly("head");
    assertThat(store.readVersioned("head")).isEmpty();
  }
}
