import { Buffer } from "node:buffer";
import { generateKeyPairSync, sign } from "node:crypto";

function der(tag: number, ...parts: Uint8Array[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128
    ? [length]
    : length < 256
    ? [0x81, length]
    : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

const sequence = (...parts: Uint8Array[]) => der(0x30, ...parts);
const oid = (hex: string) => der(0x06, Buffer.from(hex, "hex"));

/** Writes a certificate for 127.0.0.1 and its key. Made here because a bare machine has no openssl. */
export async function selfSignedCertificate(folder: string) {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const ecdsaWithSha256 = sequence(oid("2a8648ce3d040302"));
  const commonName = sequence(
    der(0x31, sequence(oid("550403"), der(0x0c, Buffer.from("Roster test")))),
  );
  const altName = sequence(oid("551d11"), der(0x04, sequence(der(0x87, Buffer.of(127, 0, 0, 1)))));
  const body = sequence(
    der(0xa0, der(0x02, Buffer.of(2))),
    der(0x02, Buffer.of(1)),
    ecdsaWithSha256,
    commonName,
    sequence(der(0x17, Buffer.from("200101000000Z")), der(0x17, Buffer.from("491231000000Z"))),
    commonName,
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(altName)),
  );
  const signed = sequence(
    body,
    ecdsaWithSha256,
    der(0x03, Buffer.of(0), sign("sha256", body, privateKey)),
  );

  const files = { certificate: `${folder}/certificate.pem`, key: `${folder}/key.pem` };
  const lines = signed.toString("base64").match(/.{1,64}/g)!.join("\n");
  await Deno.writeTextFile(
    files.certificate,
    `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`,
  );
  await Deno.writeTextFile(
    files.key,
    privateKey.export({ type: "pkcs8", format: "pem" }) as string,
  );
  return files;
}
