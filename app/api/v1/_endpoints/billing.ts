import {
  adjustBalance,
  adjustCredit,
  balanceAdjustmentInput,
  creditAdjustmentInput,
  entryView,
  listBalanceEntries,
  listCreditEntries,
  sumView,
} from '@/lib/billing/adjustments'
import { manageCards, nextStepView, payForLicense, topUpCredit, topUpInput } from '@/lib/billing/payments/paying'
import { billingProfileInput, billingProfileView, getBillingProfile, updateBillingProfile } from '@/lib/billing/profile'
import { createQuote, quoteInput, quoteView } from '@/lib/billing/quotes'
import {
  billingSettingsInput,
  billingSettingsView,
  getBillingSettings,
  updateBillingSettings,
} from '@/lib/billing/settings'
import { chargesView, getCharges } from '@/lib/billing/statement'
import { askFirstInput, putAskFirst } from '@/lib/licensing/ask-first'
import { licenseView } from '@/lib/licensing/license-schemas'
import { putSpendingCap, spendingCapInput } from '@/lib/licensing/spending-caps'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const billingEndpoints = [
  endpoint({
    route: 'POST /quotes',
    summary: 'Price a month on a plan',
    input: quoteInput,
    answer: quoteView,
    run: (context, { input }) => createQuote(context, input),
  }),
  endpoint({
    route: 'GET /billing-settings',
    summary: 'Read what invoices say of the publisher, and their terms',
    answer: billingSettingsView,
    run: (context) => getBillingSettings(context),
  }),
  endpoint({
    route: 'PATCH /billing-settings',
    summary: 'Change the billing settings',
    input: billingSettingsInput,
    answer: billingSettingsView,
    run: (context, { input }) => updateBillingSettings(context, input),
  }),
  endpoint({
    route: 'GET /customers/{id}/billing',
    summary: "Read a customer's billing details, card and balances",
    answer: billingProfileView,
    run: (context, { params }) => getBillingProfile(context, params.id),
  }),
  endpoint({
    route: 'PATCH /customers/{id}/billing',
    summary: "Change a customer's address, tax or way of paying",
    input: billingProfileInput,
    answer: billingProfileView,
    run: (context, { params, input }) => updateBillingProfile(context, params.id, input),
  }),
  endpoint({
    route: 'POST /customers/{id}/card-link',
    summary: 'Get a link at which a customer saves or changes its card',
    answer: nextStepView,
    run: (context, { params }) => manageCards(context, params.id),
  }),
  endpoint({
    route: 'GET /customers/{id}/balance-entries',
    summary: "List the changes to a customer's balance",
    input: listQuery,
    answer: listView(entryView),
    run: (context, { params, input }) => listBalanceEntries(context, params.id, input),
  }),
  endpoint({
    route: 'POST /customers/{id}/balance-entries',
    summary: "Add to, or take from, a customer's balance",
    input: balanceAdjustmentInput,
    answer: sumView,
    status: 201,
    run: (context, { params, input }) => adjustBalance(context, params.id, input),
  }),
  endpoint({
    route: 'GET /licenses/{id}/charges',
    summary: 'Read the month to date, and the next invoice so far',
    answer: chargesView,
    run: (context, { params }) => getCharges(context, params.id),
  }),
  endpoint({
    route: 'PUT /licenses/{id}/spending-cap',
    summary: 'Set or lift a monthly spending cap',
    input: spendingCapInput,
    answer: licenseView,
    run: (context, { params, input }) => putSpendingCap(context, params.id, input),
  }),
  endpoint({
    route: 'PUT /licenses/{id}/ask-first',
    summary: 'Choose whether each request must accept its price',
    input: askFirstInput,
    answer: licenseView,
    run: (context, { params, input }) => putAskFirst(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/first-payment',
    summary: 'Get the checkout or invoice that starts an approved license',
    answer: nextStepView,
    run: (context, { params }) => payForLicense(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/top-ups',
    summary: 'Get a checkout or invoice for prepaid credit',
    input: topUpInput,
    answer: nextStepView,
    status: 201,
    run: (context, { params, input }) => topUpCredit(context, params.id, input),
  }),
  endpoint({
    route: 'GET /licenses/{id}/credit-entries',
    summary: "List the changes to a license's prepaid credit",
    input: listQuery,
    answer: listView(entryView),
    run: (context, { params, input }) => listCreditEntries(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/credit-entries',
    summary: 'Give or take prepaid credit, with no invoice',
    input: creditAdjustmentInput,
    answer: sumView,
    status: 201,
    run: (context, { params, input }) => adjustCredit(context, params.id, input),
  }),
]
