self.onconnect = () => fetch("/owa/service.svc?action=UpdateItem&via=shared-worker", { method: "POST" });
