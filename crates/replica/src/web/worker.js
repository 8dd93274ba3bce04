self.onmessage = async ({ data: { id, url, options } }) => {
  try {
    const response = await fetch(url, options);
    self.postMessage({ id, status: response.status, error: response.headers.get("x-owa-error"), text: await response.text() });
  } catch {
    self.postMessage({ id, status: 0, text: "" });
  }
};
