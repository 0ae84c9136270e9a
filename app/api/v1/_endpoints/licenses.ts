import { getUsage, usageView } from '@/lib/ledger/usage'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import {
  grantInput,
  licenseDetailView,
  licenseQuery,
  licenseView,
  optionalReasonInput,
  overridesInput,
  requiredReasonInput,
} from '@/lib/licensing/license-schemas'
import {
  approveLicense,
  declineLicense,
  endLicense,
  resumeLicense,
  startLicense,
  suspendLicense,
} from '@/lib/licensing/license-status'
import { getLicense, listLicenses } from '@/lib/licensing/licenses'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const licenseEndpoints = [
  endpoint({
    route: 'GET /licenses',
    summary: 'List licenses; status=pending is the queue of requests',
    input: licenseQuery,
    answer: listView(licenseView),
    run: (context, { input }) => listLicenses(context, input),
  }),
  endpoint({
    route: 'POST /licenses',
    summary: 'Grant a license, active at once',
    input: grantInput,
    answer: licenseView,
    status: 201,
    run: (context, { input }) => grantLicense(context, input),
  }),
  endpoint({
    route: 'GET /licenses/{id}',
    summary: 'Read a license, with the terms that it holds',
    answer: licenseDetailView,
    run: (context, { params }) => getLicense(context, params.id),
  }),
  endpoint({
    route: 'GET /licenses/{id}/usage',
    summary: "Read billable use in the license's current month",
    answer: usageView,
    run: (context, { params }) => getUsage(context, params.id),
  }),
  endpoint({
    route: 'PUT /licenses/{id}/overrides',
    summary: 'Replace the negotiated terms',
    input: overridesInput,
    answer: licenseView,
    run: (context, { params, input }) => putOverrides(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/approve',
    summary: 'Approve a request',
    answer: licenseView,
    run: (context, { params }) => approveLicense(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/start',
    summary: 'Start a pending license without waiting for its first payment',
    answer: licenseView,
    run: (context, { params }) => startLicense(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/decline',
    summary: 'Decline a request',
    input: requiredReasonInput,
    answer: licenseView,
    run: (context, { params, input }) => declineLicense(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/suspend',
    summary: 'Suspend a license',
    input: optionalReasonInput,
    answer: licenseView,
    run: (context, { params, input }) => suspendLicense(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/resume',
    summary: 'Resume a suspended license',
    answer: licenseView,
    run: (context, { params }) => resumeLicense(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/cancel',
    summary: "End a license at its period's end",
    answer: licenseView,
    run: (context, { params }) => cancelLicense(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/keep',
    summary: 'Take back a cancellation',
    answer: licenseView,
    run: (context, { params }) => keepLicense(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/end',
    summary: 'End a license at once, and for good',
    input: optionalReasonInput,
    answer: licenseView,
    run: (context, { params, input }) => endLicense(context, params.id, input),
  }),
]
