// Sends parameters as axios writes them, and prints what the server read.
// Usage: node axios-client.mjs URL
import axios from "axios";

const api = axios.create({ baseURL: `${process.argv[2]}/in/`, proxy: false });
const ids = [1, 2];

for (const [path, config] of Object.entries({
  brackets: { params: { ids } },
  indexes: { params: { ids }, paramsSerializer: { indexes: true } },
  repeated: { params: { ids }, paramsSerializer: { indexes: null } },
  text: { params: { s: "a;b [c] 50% é+" } },
  header: { headers: { "X-Name": "José" } },
})) {
  console.log((await api.get(path, config)).data);
}
