package io.tiersift.engine.internal.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.format.ContainerId;
import java.nio.ByteBuffer;

/** The layout of the catalog's keys. Each starts with a letter that says what it holds. */
final class Keys {
  static final byte[] NEXT_SEQUENCE = {'s'};
  static final byte[] VERSION = {'f'};
  static final byte[] SCRUB_QUEUE = {'v'};
  static final byte[] SCRUB_STATE = {'w'};

  private Keys() {}

  static byte[] bucket(String bucket) {
    return text('b', bucket);
  }

  /** An object's key, or the prefix of the keys of all whose names start so. */
  static byte[] object(String name) {
    return text('o', name);
  }

  /** An upload in parts, by its object's name, a slash and its id. */
  static byte[] multipart(String nameAndId) {
    return text('m', nameAndId);
  }

  /** With an empty id, the prefix of all parts. */
  static byte[] parts(String uploadId) {
    return text('q', uploadId);
  }

  static byte[] document(String key) {
    return text('x', key);
  }

  static byte[] unit(String name) {
    return text('u', name);
  }

  static byte[] headTokens(String unit) {
    return text('h', unit);
  }

  static byte[] lastContainerNumber(String tier) {
    return text('n', tier);
  }

  static byte[] containers(String tier) {
    return text('c', tier + "/");
  }

  static byte[] damagedContainers(String tier) {
    return text('d', tier + "/");
  }

  static byte[] damagedObjects(String tier) {
    return text('e', tier);
  }

  static byte[] untoldMend(String unit) {
    return text('i', unit);
  }

  static byte[] rootSpan(String tier) {
    return text('k', tier + "/");
  }

  static byte[] roots(String tier) {
    return text('r', tier + "/");
  }

  static byte[] removals(String tier) {
    return text('g', tier);
  }

  static byte[] outbox(String unit) {
    return text('j', unit + "/");
  }

  static byte[] uploads(String unit) {
    return text('p', unit + "/");
  }

  static byte[] upload(String unit, ContainerId id) {
    return text('p', unit + "/" + id.key());
  }

  static byte[] numbered(byte[] prefix, long number) {
    return ByteBuffer.allocate(prefix.length + Long.BYTES).put(prefix).putLong(number).array();
  }

  static long numberOf(byte[] key) {
    return ByteBuffer.wrap(key).getLong(key.length - Long.BYTES);
  }

  static String textOf(byte[] key) {
    return new String(key, 1, key.length - 1, UTF_8);
  }

  private static byte[] text(char kind, String text) {
    return (kind + text).getBytes(UTF_8);
  }
}
