// The work of both Node baselines: the AWS SDK v3, one consistent GetItem, and a JSON answer.
import { env } from "node:process";
import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";

const client = new DynamoDBClient({ endpoint: env.DYNAMODB_ENDPOINT });

/** @param {import("./runtime.mjs").GatewayEvent} event */
export async function getEvent(event) {
  const key = { pk: { S: `EVENT#${event.rawPath.split("/").at(-1)}` }, sk: { S: "#" } };
  const found = await client.send(new GetItemCommand({ TableName: env.TABLE_NAME, Key: key, ConsistentRead: true }));
  return { statusCode: 200, body: JSON.stringify({ data: { title: found.Item?.plan?.M?.title?.S } }) };
}
