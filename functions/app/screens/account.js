// The reader's own account: profile, address, password, calendar feed and data.

import {
  action,
  adoptProfile,
  api,
  apiFile,
  config,
  fill,
  go,
  h,
  heading,
  keepLogin,
  messageOf,
  note,
  panel,
  refresh,
  t,
  toast,
} from "../main.js";
import { ask } from "../parts/dialog.js";
import { downloadButton } from "../parts/files.js";
import { form, numberOrNull } from "../parts/form.js";
import { newPasswordField, signOnLink } from "../parts/login.js";
import { addressBox } from "../parts/share.js";

/** @param {Schema["Profile"]} me @returns {Field | false} */
const proofOf = (me) =>
  me.hasPassword && {
    label: "password.current",
    type: "password",
    required: true,
    errors: ["WRONG_PASSWORD"],
    attributes: { autocomplete: "current-password" },
  };

/** @param {Schema["Profile"]} me */
const signOnFirst = (me) => !me.hasPassword && note("info", h("p", "", t("signOn.first")), signOnLink("account"));

function leave() {
  keepLogin(null);
  return go("events");
}

/** @param {Schema["Profile"]} me */
function profileForm(me) {
  const [isStudent, isOrganizer] = [me.role === "STUDENT", me.role === "ORGANIZER"];
  const numberHint = t(me.studentIDVerified ? "studentID.verified" : "studentID.hint");
  return form({
    fields: {
      firstName: { label: "firstName", value: me.firstName, required: true, half: true },
      lastName: { label: "lastName", value: me.lastName, required: true, half: true },
      phoneNumber: { label: "phone", type: "tel", value: me.phoneNumber },
      studentID: isStudent && {
        label: "studentID",
        value: me.studentID,
        hint: numberHint,
        attributes: { readonly: me.studentIDVerified },
      },
      major: isStudent && { label: "major", value: me.major, half: true },
      yearOfStudy: isStudent && {
        label: "year",
        type: "number",
        value: me.yearOfStudy,
        half: true,
        attributes: { min: 1, max: 20 },
      },
      organizationName: isOrganizer && { label: "club", value: me.organizationName },
      departmentAffiliation: isOrganizer && { label: "affiliation", value: me.departmentAffiliation },
    },
    button: t("save"),
    async submit(values) {
      adoptProfile(
        await api("PATCH /api/auth/me", { body: { ...values, yearOfStudy: numberOrNull(values.yearOfStudy) } }),
      );
      toast(t("saved"));
    },
  });
}

/** @param {Schema["Profile"]} me */
function addressPanel(me) {
  const resend = () => api("POST /api/auth/email/resend").then(() => toast(t("email.sent")));
  const change = () =>
    ask(t("email.change"), {
      words: t("email.change.lead"),
      fields: {
        newEmail: { label: "email.new", type: "email", required: true, errors: ["Email", "SAME_EMAIL"] },
        currentPassword: proofOf(me),
      },
      extra: signOnFirst(me),
      button: t("email.change"),
      submit: (body) => api("POST /api/auth/email", { body }),
    });
  return panel(
    t("email"),
    h("p", "", me.email),
    note(me.emailVerified ? "good" : "warn", t(me.emailVerified ? "email.confirmed" : "email.unconfirmed")),
    me.pendingEmail && note("info", t("email.pending", { email: me.pendingEmail })),
    h(
      "div",
      "actions",
      (!me.emailVerified || me.pendingEmail) && action(t("email.resend"), resend),
      action(t("email.change"), async () => (await change()) && refresh()),
    ),
  );
}

/** @param {Schema["Profile"]} me */
function securityPanel(me) {
  const changePassword = async () => {
    const isChanged = await ask(t("password.change"), {
      fields: { currentPassword: proofOf(me), newPassword: newPasswordField("password.new", await config()) },
      button: t("password.change"),
      submit: (body) => api("POST /api/auth/password", { body }),
    });
    if (isChanged) toast(t("password.changed"));
  };
  const logOutEverywhere = () => api("POST /api/auth/logout", { query: { all: true } }).then(leave);
  return panel(
    t("security"),
    h(
      "div",
      "actions",
      me.hasPassword && action(t("password.change"), changePassword),
      action(t("logOut.all"), logOutEverywhere),
    ),
  );
}

function feedPanel() {
  const address = h("div", "stack problems");
  const make = async () => {
    const { url } = await api("POST /api/calendar/token");
    fill(
      address,
      addressBox(url),
      h("a", { class: "button primary", href: url.replace(/^https?/, "webcal") }, t("feed.subscribe")),
    );
  };
  return panel(t("feed"), h("p", "muted", t("feed.lead")), address, h("div", "actions", action(t("feed.make"), make)));
}

/** @param {Schema["Profile"]} me */
function dataPanel(me) {
  const erase = () =>
    ask(t("erase"), {
      words: t("erase.warning"),
      fields: { currentPassword: proofOf(me) },
      extra: signOnFirst(me),
      button: t("erase"),
      isDangerous: true,
      submit: (body) => api("DELETE /api/auth/me", { body }),
    });
  return panel(
    t("data"),
    h(
      "div",
      "actions",
      downloadButton(t("data.export"), "my-data.json", () => apiFile("GET /api/auth/me/export")),
      action(t("erase"), async () => (await erase()) && leave(), "risky"),
    ),
  );
}

export default async function accountScreen() {
  // This browser forgets the login even if the server cannot be told.
  const logOut = action(t("logOut"), () => api("POST /api/auth/logout").then(leave, leave));
  const me = await api("GET /api/auth/me").catch(messageOf);
  // A suspended account cannot read its profile, and must still be able to log out.
  if (typeof me === "string") return [heading(t("account"), { actions: logOut }), note("bad", me)];
  return [
    heading(t("account"), { lead: [t(me.role), me.adminDepartment && ` · ${t(me.adminDepartment)}`], actions: logOut }),
    h(
      "div",
      "columns even",
      h("div", "stack", panel(t("profile"), profileForm(me)), feedPanel()),
      h("div", "stack", addressPanel(me), securityPanel(me), dataPanel(me)),
    ),
  ];
}
