import { archivePlan, putPlan, restorePlan } from '@/lib/licensing/plan-editing'
import { planInput, planQuery, planVersionView, planView } from '@/lib/licensing/plan-schemas'
import { getPlan, listPlans, listPlanVersions } from '@/lib/licensing/plans'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const planEndpoints = [
  endpoint({
    route: 'GET /plans',
    summary: 'List plans, oldest first',
    input: planQuery,
    answer: listView(planView),
    run: (context, { input }) => listPlans(context, input),
  }),
  endpoint({
    route: 'GET /plans/{slug}',
    summary: 'Read a plan',
    answer: planView,
    run: (context, { params }) => getPlan(context, params.slug),
  }),
  endpoint({
    route: 'PUT /plans/{slug}',
    summary: 'Create a plan, or make its next version',
    input: planInput,
    answer: planView,
    run: (context, { params, input }) => putPlan(context, params.slug, input),
  }),
  endpoint({
    route: 'GET /plans/{slug}/versions',
    summary: "List a plan's versions",
    input: listQuery,
    answer: listView(planVersionView),
    run: (context, { params, input }) => listPlanVersions(context, params.slug, input),
  }),
  endpoint({
    route: 'POST /plans/{slug}/archive',
    summary: 'Stop offering a plan; its licenses go on',
    answer: planView,
    run: (context, { params }) => archivePlan(context, params.slug),
  }),
  endpoint({
    route: 'POST /plans/{slug}/restore',
    summary: 'Offer an archived plan again',
    answer: planView,
    run: (context, { params }) => restorePlan(context, params.slug),
  }),
]
