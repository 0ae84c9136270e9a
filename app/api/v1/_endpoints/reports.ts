import { pathRankingView, pathTrafficQuery, trafficByPath } from '@/lib/ledger/path-traffic'
import { exportRequests } from '@/lib/ledger/request-export'
import { listRequests, requestFilters, requestListView, requestQuery } from '@/lib/ledger/requests'
import {
  dailyTrafficView,
  TRAFFIC_GROUPINGS,
  trafficBy,
  trafficByDay,
  trafficGroupQuery,
  trafficGroupView,
  trafficQuery,
} from '@/lib/ledger/traffic'
import { auditEntryView, auditQuery, listAuditEntries } from '@/lib/platform/audit-log'
import { listOutbox, outboxMessageView, outboxQuery } from '@/lib/platform/outbox-list'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const reportEndpoints = [
  endpoint({
    route: 'GET /requests',
    summary: 'Search the request ledger',
    input: requestQuery,
    answer: requestListView,
    run: (context, { input }) => listRequests(context, input),
  }),
  endpoint({
    route: 'GET /requests.csv',
    summary: 'Export the request ledger',
    input: requestFilters,
    answer: { mediaTypes: ['text/csv'] },
    run: (context, { input }) => exportRequests(context, input),
  }),
  endpoint({
    route: 'GET /audit-entries',
    summary: 'Search the audit log',
    input: auditQuery,
    answer: listView(auditEntryView),
    run: (context, { input }) => listAuditEntries(context, input),
  }),
  endpoint({
    route: 'GET /outbox',
    summary: 'Search the notices, waiting or sent',
    input: outboxQuery,
    answer: listView(outboxMessageView),
    run: (context, { input }) => listOutbox(context, input),
  }),
  endpoint({
    route: 'GET /traffic/by-day',
    summary: 'Traffic by UTC day',
    input: trafficQuery,
    answer: dailyTrafficView,
    run: (context, { input }) => trafficByDay(context, input),
  }),
  endpoint({
    route: 'GET /traffic/by-path',
    summary: 'Traffic of licenses and AI crawlers by path, busiest first',
    input: pathTrafficQuery,
    answer: pathRankingView,
    run: (context, { input }) => trafficByPath(context, input),
  }),
  ...TRAFFIC_GROUPINGS.map((grouping) =>
    endpoint({
      route: `GET /traffic/by-${grouping}`,
      summary: `Traffic by ${grouping}, busiest first`,
      input: trafficGroupQuery,
      answer: listView(trafficGroupView),
      run: (context, { input }) => trafficBy(context, grouping, input),
    }),
  ),
]
