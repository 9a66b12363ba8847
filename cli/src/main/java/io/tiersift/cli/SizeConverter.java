package io.tiersift.cli;

import io.tiersift.io.ByteSize;
import picocli.CommandLine;

/** Reads a size such as 64MiB. */
final class SizeConverter implements CommandLine.ITypeConverter<Long> {
  @Override
  public Long convert(String text) {
    try {
      return ByteSize.parse(text);
    } catch (IllegalArgumentException e) {
      throw new CommandLine.TypeConversionException(e.getMessage());
    }
  }
}
