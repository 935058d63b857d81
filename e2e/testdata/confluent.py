"""Produces Avro payments with Confluent's client, and prints the Avro results as it decodes them.

Arguments: brokers, registry URL, input topic, results topic, number of results.
"""

import json
import sys
import time
import uuid
from datetime import datetime, timezone
from decimal import Decimal

from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.schema_registry import (
    Schema,
    SchemaReference,
    SchemaRegistryClient,
    header_schema_id_serializer,
)
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

brokers, url, topic, results, wanted = sys.argv[1:]
registry = SchemaRegistryClient({"url": url})


def record(name, *fields):
    return {"type": "record", "name": name, "namespace": "bank", "fields": list(fields)}


def field(name, kind, **more):
    return {"name": name, "type": kind, **more}


def produce():
    party = record("Party", field("iban", "string"))
    amount = field("amount", {"type": "bytes", "logicalType": "decimal", "precision": 12, "scale": 2})
    booked = field("booked_at", {"type": "long", "logicalType": "timestamp-micros"})
    first = record("Payment", field("payer", party), field("payee", ["null", "Party"]), amount, booked)
    # The second version renames a field, adds one, and takes Party from a subject of its own.
    second = record(
        "Payment",
        field("id", {"type": "string", "logicalType": "uuid"}, default=str(uuid.UUID(int=0))),
        field("debtor", "bank.Party", aliases=["payer"]),
        field("payee", ["null", "bank.Party"]),
        amount,
        booked,
    )
    registry.register_schema("party", Schema(json.dumps(party), "AVRO"))
    in_prefix = AvroSerializer(registry, json.dumps(first))
    # The fake registry tells a schema's GUID only when it is looked up, by a client that has not cached it.
    evolved = Schema(json.dumps(second), "AVRO", [SchemaReference("bank.Party", "party", 1)])
    registry.register_schema(topic + "-value", evolved)
    in_header = AvroSerializer(
        SchemaRegistryClient({"url": url}),
        evolved,
        conf={"schema.id.serializer": header_schema_id_serializer, "auto.register.schemas": False},
    )

    producer = Producer({"bootstrap.servers": brokers, "compression.type": "zstd", "enable.idempotence": True})
    noon = datetime(2024, 3, 4, 12, tzinfo=timezone.utc)
    for serialize, payment in [
        (in_prefix, {"payer": {"iban": "a"}, "payee": {"iban": "b"}, "amount": Decimal("12.50")}),
        (in_prefix, {"payer": {"iban": "a"}, "payee": None, "amount": Decimal("1.00")}),
        (in_header, {"id": uuid.uuid4(), "debtor": {"iban": "b"}, "payee": {"iban": "Zoë"}, "amount": Decimal("0.25")}),
    ]:
        headers = []
        value = serialize({**payment, "booked_at": noon}, SerializationContext(topic, MessageField.VALUE, headers))
        assert bool(headers) == (serialize is in_header)
        producer.produce(topic, key="k", value=value, headers=headers)
    assert producer.flush(60) == 0


def consume():
    deserialize = AvroDeserializer(registry)
    consumer = Consumer({"bootstrap.servers": brokers, "group.id": topic + ".python", "isolation.level": "read_committed"})
    consumer.assign([TopicPartition(results, 0, 0)])
    left, deadline = int(wanted), time.monotonic() + 60
    while left:
        assert time.monotonic() < deadline, f"{left} results did not come"
        if message := consumer.poll(1):
            assert not message.error(), message.error()
            result = deserialize(message.value(), SerializationContext(results, MessageField.VALUE, message.headers()))
            print(result["version"], result["cause"], *(f"{c['vertex']}={c['new']}" for c in result["changes"]))
            left -= 1
    consumer.close()


produce()
consume()
