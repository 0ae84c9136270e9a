import { changePreviewQuery, changePreviewView, previewPlanChange } from '@/lib/billing/change-preview'
import { requiredReasonInput } from '@/lib/licensing/license-schemas'
import { getPlanChange, listPlanChanges, planChangeDetailView } from '@/lib/licensing/plan-changes/list'
import {
  approvePlanChange,
  cancelPlanChange,
  changePlan,
  declinePlanChange,
} from '@/lib/licensing/plan-changes/requests'
import { planChangeInput, planChangeQuery, planChangeView } from '@/lib/licensing/plan-changes/schemas'
import { moveToCurrentVersion, versionMoveInput, versionMoveView } from '@/lib/licensing/plan-changes/version-moves'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const planChangeEndpoints = [
  endpoint({
    route: 'GET /licenses/{id}/plan-change-preview',
    summary: 'See what a change of plan would cost',
    input: changePreviewQuery,
    answer: changePreviewView,
    run: (context, { params, input }) => previewPlanChange(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/plan-changes',
    summary: 'Upgrade or downgrade a license',
    input: planChangeInput,
    answer: planChangeView,
    status: 201,
    run: (context, { params, input }) => changePlan(context, params.id, input),
  }),
  endpoint({
    route: 'POST /plans/{slug}/version-moves',
    summary: "Give licenses on older versions notice of the plan's current one",
    input: versionMoveInput,
    answer: versionMoveView,
    run: (context, { params, input }) => moveToCurrentVersion(context, params.slug, input),
  }),
  endpoint({
    route: 'GET /plan-changes',
    summary: 'List plan changes; status=requested is the queue',
    input: planChangeQuery,
    answer: listView(planChangeView),
    run: (context, { input }) => listPlanChanges(context, input),
  }),
  endpoint({
    route: 'GET /plan-changes/{id}',
    summary: 'Read a plan change, with its new terms',
    answer: planChangeDetailView,
    run: (context, { params }) => getPlanChange(context, params.id),
  }),
  endpoint({
    route: 'POST /plan-changes/{id}/approve',
    summary: "Approve a lab's request for another plan",
    answer: planChangeView,
    run: (context, { params }) => approvePlanChange(context, params.id),
  }),
  endpoint({
    route: 'POST /plan-changes/{id}/decline',
    summary: "Decline a lab's request for another plan",
    input: requiredReasonInput,
    answer: planChangeView,
    run: (context, { params, input }) => declinePlanChange(context, params.id, input),
  }),
  endpoint({
    route: 'POST /plan-changes/{id}/cancel',
    summary: 'Take back a change before it takes effect',
    answer: planChangeView,
    run: (context, { params }) => cancelPlanChange(context, params.id),
  }),
]
