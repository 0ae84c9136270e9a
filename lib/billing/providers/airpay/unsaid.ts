import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'

interface Unsaid {
  question: string
  handling: string
  /** The values that the code goes by. */
  [choice: string]: unknown
}

/** All that AirPay's guide leaves unsaid, or says in two ways. A test holds docs/airpay.md to this list. */
export const UNSAID = {
  hosts: {
    question: 'Where is the API outside Indonesia?',
    handling: 'No address is guessed. `AIRPAY_API_URL` has no default.',
  },
  authorisation: {
    question: 'How is OAuth 2.0, which the guide asks for, used? Which of its two pairs of header names is right?',
    handling: 'No token is fetched. Each call has `X-Airpay-ClientId` and `X-Airpay-Req-H`, as in its example.',
  },
  keyCheck: {
    question: 'How is a key checked without making anything?',
    handling:
      'The status of a page that does not exist is asked for. If AirPay says that it has none, it has taken the key.',
  },
  bodilessCalls: {
    question: 'What is signed in a call with no body? Is a status read with GET, when all calls are said to be POST?',
    handling:
      'The empty string is signed, and statuses are read with GET. A page is shown only once its status has been read.',
    statusMethod: 'GET',
    signedText: '',
  },
  answerSignature: {
    question: "Which header has an answer's signature?",
    handling: 'Any header with the right value counts. A success without one is not believed.',
  },
  errorBody: {
    question: "What is in an error's body, and is it signed?",
    handling:
      "The guide's codes are looked for anywhere in it. No error counts as a payment, and no unsigned one ends a refund.",
  },
  callback: {
    question: 'What is in a callback? Is it signed, is it repeated, and what answer does it want?',
    handling:
      'It is searched for ids of our pages, and only prompts a status query. The answer is 200. Polling works without it.',
  },
  schedule: {
    question: 'Are the "5 seconds, 10 seconds, 15 seconds" of polling ages, or growing waits? What follows 24 hours?',
    handling: 'They are ages of the page: every 5 seconds until 100, then every 5 minutes until 24 hours, then hourly.',
    steps: [
      { untilMs: 100 * SECOND_MS, stepMs: 5 * SECOND_MS },
      { untilMs: DAY_MS, stepMs: 5 * MINUTE_MS },
    ],
    lastStepMs: HOUR_MS,
  },
  spelling: {
    question: 'Which is right where tables and samples differ: letter case, amounts as strings, `succeeded`, `item`?',
    handling: 'Both are read. Requests follow the samples.',
  },
  otherStatus: {
    question: 'Are there other statuses, such as for a page that has been refunded?',
    handling: 'One that the guide does not list leaves the page or the refund waiting.',
  },
  latePayment: {
    question: 'Can a page that is expired or cancelled still turn out to be paid?',
    handling: 'It is taken that it can. It is read again after an hour, after a day, and on a callback.',
    readsAfterMs: [HOUR_MS, DAY_MS],
  },
  cancelling: {
    question: 'What does cancelling a paid page answer?',
    handling:
      'That answer is not relied on. The status is read before and after, and decides. A page that stays active is a fault until it expires.',
  },
  unknownPage: {
    question: 'How long is a page remembered?',
    handling:
      'One that AirPay does not know, or calls another merchant’s, is a fault until a day after its end, and then counts as expired.',
    patienceMs: DAY_MS,
  },
  lostPage: {
    question: 'How is a page found when the answer that made it was lost?',
    handling: 'It is not. Nobody has its address, so it expires unpaid. The next try has a new reference.',
  },
  lostRefund: {
    question: 'How is a refund found when its answer was lost, and is a repeated reference refused?',
    handling: 'A refund that may have arrived is never sent again. Staff are asked what became of it.',
  },
  refundErrors: {
    question: 'Which errors does making a refund have?',
    handling:
      'A signed 400, 404 or 422 fails it. After a signed 401, 403 or 429 it is sent again. Any other leaves it in doubt.',
    refused: [400, 404, 422],
    turnedAway: [401, 403, 429],
  },
  outsideChanges: {
    question: 'How does one hear of a chargeback, or of a refund made at AirPay?',
    handling: 'The guide has no call for either, so neither shows here. Make refunds here.',
  },
  amountLimits: {
    question: 'What are the least and the most that can be paid?',
    handling: 'Any amount is sent. If AirPay answers `invalid_amount`, the payer is told so.',
  },
  customer: {
    question: 'Is `customer` needed? Its phone number and address are marked as required, but it is not.',
    handling: 'It is left out, so AirPay is told nothing of the payer.',
  },
  itemName: {
    question: "How long may an item's name be?",
    handling: 'There is one item, whose name is cut at 100 characters.',
    maxLength: 100,
  },
  returnUrl: {
    question: 'What is added to `return_url`, and may it have a query of its own?',
    handling:
      'Nothing that is added is read. Our query ends in a spare parameter, which a second `?` can spoil without harm.',
    spareParameter: 'via=airpay',
  },
} as const satisfies Record<string, Unsaid>
