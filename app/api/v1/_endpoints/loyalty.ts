import { getProgramme, programmeInput, updateProgramme } from '@/lib/billing/loyalty/editing'
import {
  getLoyaltySummary,
  listMembers,
  listRewardEntries,
  loyaltySummaryView,
  memberQuery,
  memberView,
  rewardEntryQuery,
  rewardEntryView,
} from '@/lib/billing/loyalty/reports'
import { programmeView, standingView } from '@/lib/billing/loyalty/schemas'
import { getStanding } from '@/lib/billing/loyalty/standing'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const loyaltyEndpoints = [
  endpoint({
    route: 'GET /loyalty',
    summary: 'Read the loyalty programme',
    answer: programmeView,
    run: (context) => getProgramme(context),
  }),
  endpoint({
    route: 'PATCH /loyalty',
    summary: 'Change the loyalty programme, or switch it on or off',
    input: programmeInput,
    answer: programmeView,
    run: (context, { input }) => updateProgramme(context, input),
  }),
  endpoint({
    route: 'GET /loyalty/summary',
    summary: 'Count the members of each tier, and what is owed in rewards',
    answer: loyaltySummaryView,
    run: (context) => getLoyaltySummary(context),
  }),
  endpoint({
    route: 'GET /loyalty/members',
    summary: 'List the customers that have volume or rewards',
    input: memberQuery,
    answer: listView(memberView),
    run: (context, { input }) => listMembers(context, input),
  }),
  endpoint({
    route: 'GET /customers/{id}/loyalty',
    summary: "Read a customer's tier, volume and rewards",
    answer: standingView,
    run: (context, { params }) => getStanding(context, params.id),
  }),
  endpoint({
    route: 'GET /customers/{id}/reward-entries',
    summary: "List what has changed a customer's rewards",
    input: rewardEntryQuery,
    answer: listView(rewardEntryView),
    run: (context, { params, input }) => listRewardEntries(context, params.id, input),
  }),
]
