import {
  closeAuditInput,
  complianceAuditQuery,
  complianceAuditView,
  openAuditInput,
  questionInput,
} from '@/lib/contracts/audit-schemas'
import { closeAudit, openAudit, sendAuditBack } from '@/lib/contracts/audit-steps'
import { getAudit, listAudits } from '@/lib/contracts/audits'
import { agreementView, listAgreements } from '@/lib/contracts/history'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const contractEndpoints = [
  endpoint({
    route: 'GET /licenses/{id}/agreements',
    summary: 'List each set of terms that a license has had, and who accepted it',
    answer: listView(agreementView),
    run: (context, { params }) => listAgreements(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/audits',
    summary: 'Open an audit outside the schedule',
    input: openAuditInput,
    answer: complianceAuditView,
    status: 201,
    run: (context, { params, input }) => openAudit(context, params.id, input),
  }),
  endpoint({
    route: 'GET /audits',
    summary: 'List audits of compliance with the contract',
    input: complianceAuditQuery,
    answer: listView(complianceAuditView),
    run: (context, { input }) => listAudits(context, input),
  }),
  endpoint({
    route: 'GET /audits/{id}',
    summary: 'Read an audit, with its answers',
    answer: complianceAuditView,
    run: (context, { params }) => getAudit(context, params.id),
  }),
  endpoint({
    route: 'POST /audits/{id}/send-back',
    summary: 'Send an answered audit back with a question',
    input: questionInput,
    answer: complianceAuditView,
    run: (context, { params, input }) => sendAuditBack(context, params.id, input),
  }),
  endpoint({
    route: 'POST /audits/{id}/close',
    summary: 'Close an audit with a finding',
    input: closeAuditInput,
    answer: complianceAuditView,
    run: (context, { params, input }) => closeAudit(context, params.id, input),
  }),
]
