package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;

/** Declares a bucket that an appliance's old backups move to, and its workers. */
@Group(Formats.GROUP)
@Version(Formats.VERSION)
@ShortNames("cu")
@Categories("tiersift")
@JsonClassDescription(
    "A bucket that an appliance's old backups move to, and the workers that clean it.")
@AdditionalPrinterColumn(
    name = "Ready",
    jsonPath = ".status.conditions[?(@.type==\"Ready\")].status")
@AdditionalPrinterColumn(
    name = "Reason",
    jsonPath = ".status.conditions[?(@.type==\"Ready\")].reason")
@AdditionalPrinterColumn(name = "Appliance", jsonPath = ".spec.applianceRef.name")
@AdditionalPrinterColumn(name = "Stored", jsonPath = ".status.space.stored")
@AdditionalPrinterColumn(
    name = "Workers",
    jsonPath = ".status.readyReplicas",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Moved",
    jsonPath = ".status.lastMove.time",
    type = AdditionalPrinterColumn.Type.DATE)
@AdditionalPrinterColumn(
    name = "Cleaned",
    jsonPath = ".status.lastClean.time",
    type = AdditionalPrinterColumn.Type.DATE)
@AdditionalPrinterColumn(
    name = "Age",
    jsonPath = ".metadata.creationTimestamp",
    type = AdditionalPrinterColumn.Type.DATE)
public final class CloudUnit extends CustomResource<UnitSpec, UnitStatus> implements Namespaced {}
