export interface ExportFacts {
  customerName: string
  publisherName: string
  madeAt: Date
  days: { from?: string | undefined; to?: string | undefined }
  /** The numbers of the invoices whose statement could not be included. */
  unsealed: string[]
}

const CONTENTS = `profile.json            Name, contact and billing details
members.json            Its people; invitations.json and api-tokens.json have the rest of the team
licenses.json           Each license, with the text of its terms, who accepted them, its prepaid credit,
                        its token clients and its signing keys
plan-changes.json       Upgrades, downgrades and moves to new versions
keys.json               API keys. No secret is stored, so none is here
memberships.json        Linked accounts in the publisher's membership system. No token is here
agents.json             Linked agents, with what each may do
invoices.json           Invoices with their lines and credit notes
payments.json           Payments, refunds and disputes; balance.json, rewards.json and discounts.json go with them
checkouts.json          Checkouts that agents opened
orders.json             Orders that agents' platforms placed, with the adjustments that they are told of
bulk-deliveries.json    Orders of bulk delivery, without their files
audits.json             Compliance audits and their answers
erasure-requests.json   Requests for erasure
audit-trail.json        Every change to the above. The publisher's staff appear as "The publisher"
invoices/, credit-notes/, receipts/, agreements/
                        The same documents as PDF
statements/             The signed statement of each invoice. "wayleave invoices verify" checks one
usage/<license>/        by-day and by-path: totals for each UTC day. requests: the raw requests still held.
                        reported-uses: the citations and other uses that it has reported

The JSON has the fields of the API. Times are UTC. price_micros is in millionths of the license's currency.
An address that starts with anon_ has been replaced by a keyed hash. A cell that a spreadsheet would take for a
formula has an apostrophe put before it. The files were read one after another, not at a single moment.`

export function readmeOf({ customerName, publisherName, madeAt, days, unsealed }: ExportFacts): string {
  const span = `from ${days.from ?? 'the start'} to ${days.to ?? 'today'}`
  const paragraphs = [
    `What ${publisherName} holds about ${customerName}\nExported ${madeAt.toISOString()}`,
    (days.from ?? days.to) && `usage/ and statements/ cover only the days ${span}.`,
    unsealed.length > 0 && `Not sealed yet, and so without a statement here: ${unsealed.join(', ')}.`,
    CONTENTS,
  ]
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`
}
