// A small SOAP service that prices parcels. It knows nothing of browsers, and answers only callers that have its key.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

const ZONES = new Map([
  ["home", { factor: 1, days: 0 }],
  ["europe", { factor: 2.2, days: 2 }],
  ["world", { factor: 4.1, days: 5 }],
]);
const PRODUCTS = [
  { name: "Economy", base: 3.4, perKg: 0.45, days: 4, tracked: false },
  { name: "Standard", base: 4.9, perKg: 0.6, days: 2, tracked: true },
  { name: "Express", base: 11.5, perKg: 1.2, days: 1, tracked: true },
];

const envelope = (body) =>
  `<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>${body}</soap:Body></soap:Envelope>`;
const fault = (reason) => [
  500,
  envelope(`<soap:Fault><faultcode>soap:Client</faultcode><faultstring>${reason}</faultstring></soap:Fault>`),
];

function answer({ method, headers }, call) {
  if (method !== "POST" || headers.soapaction !== '"urn:example:rates#GetRates"') return fault("Unknown action.");
  if (headers["x-api-key"] !== "example-key") return fault("Unknown key.");
  const zone = ZONES.get(/<Zone>(\w+)</.exec(call)?.[1]);
  const kg = Number(/<Kilograms>([^<]+)</.exec(call)?.[1]);
  if (zone === undefined) return fault("We do not deliver there.");
  if (!(kg > 0 && kg <= 30)) return fault("A parcel must weigh more than 0 and at most 30 kg.");
  const rates = PRODUCTS.map(({ name, base, perKg, days, tracked }) => {
    const price = ((base + perKg * kg) * zone.factor).toFixed(2);
    return `<Rate product="${name}" euros="${price}" days="${days + zone.days}" tracked="${tracked}"/>`;
  });
  return [200, envelope(`<GetRatesResponse xmlns="urn:example:rates">${rates.join("")}</GetRatesResponse>`)];
}

export const service = createServer(async (request, response) => {
  const [status, body] = answer(request, await text(request).catch(() => ""));
  response.writeHead(status, { "Content-Type": "text/xml; charset=utf-8" }).end(body);
});
