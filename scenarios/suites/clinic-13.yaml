# The 13 home nights of the entropy and accelerometry papers, from the facts that they report
#
# Castillo-Escario 2019 (doi:10.1109/ACCESS.2019.2939749) and Ferrer-Lluis 2020. Each subject has only
# what those tables give; all else is the simulator's defaults. `snoring_share` and `oral_share` count
# the cases that the authors examined after their detector had failed on them, so they are lower
# bounds and partly give the answer away. A position's weight is its share of events over its share
# of time. `osa-bench fidelity` sets the results beside the papers'.
set:
  scoring: {rule: 3%, denominator: valid_recording, airflow: nasal_cannula}
nights:
  - name: subject-01
    scenario: moderate
    seed: 2001
    set:
      duration: "4:40:04"
      subject: {ahi: 19.9, bmi: 27.8}
      sleep:
        position_shares: {supine: 61, right: 38, prone: 1}
      airway:
        apnea_share: 0.581
        snoring_share: 0.333
        oral_share: 0.056
        position_weights: {supine: 1.41, right: 0.368, prone: 0}
  - name: subject-02
    scenario: moderate
    seed: 2002
    set:
      duration: "4:12:53"
      subject: {ahi: 22.8, bmi: 29}
      sleep:
        position_shares: {supine: 89, left: 11}
      airway:
        apnea_share: 0.021
        snoring_share: 0.096
        oral_share: 0
        position_weights: {supine: 0.966, left: 1.273}
  - name: subject-03
    scenario: moderate
    seed: 2003
    set:
      duration: "5:05:41"
      subject: {ahi: 6.1, bmi: 25.9}
      sleep:
        position_shares: {supine: 53, left: 40, right: 7}
      airway:
        apnea_share: 0.161
        snoring_share: 0
        oral_share: 0
        position_weights: {supine: 0.906, left: 0.975, right: 1.857}
  - name: subject-04
    scenario: moderate
    seed: 2004
    set:
      duration: "5:08:30"
      subject: {ahi: 34, bmi: 31.4}
      sleep:
        position_shares: {supine: 36, right: 64}
      airway:
        apnea_share: 0.874
        snoring_share: 0.182
        oral_share: 0.458
        position_weights: {supine: 2.528, right: 0.141}
  - name: subject-05
    scenario: moderate
    seed: 2005
    set:
      duration: "4:34:24"
      subject: {ahi: 0.7, bmi: 21.8}
      airway: {apnea_share: 0}
  - name: subject-06
    scenario: moderate
    seed: 2006
    set:
      duration: "4:54:19"
      subject: {ahi: 1, bmi: 20}
      airway: {apnea_share: 0}
  - name: subject-07
    scenario: moderate
    seed: 2007
    set:
      duration: "5:08:38"
      subject: {ahi: 26.4, bmi: 27.7}
      sleep:
        position_shares: {supine: 56, right: 44}
      airway:
        apnea_share: 0.132
        snoring_share: 0.356
        oral_share: 0.056
        position_weights: {supine: 1.321, right: 0.591}
  - name: subject-08
    scenario: moderate
    seed: 2008
    set:
      duration: "4:57:59"
      subject: {ahi: 20.9, bmi: 29.8}
      sleep:
        position_shares: {supine: 24, right: 76}
      airway:
        apnea_share: 0.125
        snoring_share: 0.253
        oral_share: 0
        position_weights: {supine: 1.625, right: 0.803}
  - name: subject-09
    scenario: moderate
    seed: 2009
    set:
      duration: "3:54:50"
      subject: {ahi: 8.7, bmi: 22.9}
      sleep:
        position_shares: {supine: 33, left: 43, right: 24}
      airway:
        apnea_share: 0.118
        snoring_share: 0.1
        oral_share: 0
        position_weights: {supine: 1.242, left: 0.953, right: 0.75}
  - name: subject-10
    scenario: moderate
    seed: 2010
    set:
      duration: "4:13:50"
      subject: {ahi: 3.5, bmi: 33.8}
      airway: {apnea_share: 0}
  - name: subject-11
    scenario: moderate
    seed: 2011
    set:
      duration: "4:56:21"
      subject: {ahi: 50.4, bmi: 31.3}
      sleep:
        position_shares: {supine: 44, left: 22, right: 34}
      airway:
        apnea_share: 0.627
        snoring_share: 0.258
        oral_share: 0.013
        position_weights: {supine: 1.182, left: 0.818, right: 0.882}
  - name: subject-12
    scenario: moderate
    seed: 2012
    set:
      duration: "4:18:39"
      subject: {ahi: 66.6, bmi: 26.5}
      sleep:
        position_shares: {supine: 100}
      airway:
        apnea_share: 0.909
        snoring_share: 0
        oral_share: 0.138
        position_weights: {supine: 1}
  - name: subject-13
    scenario: moderate
    seed: 2013
    set:
      duration: "5:23:38"
      subject: {ahi: 7.6, bmi: 26.6}
      sleep:
        position_shares: {supine: 98, right: 2}
      airway:
        apnea_share: 0.244
        snoring_share: 0.032
        oral_share: 0
        position_weights: {supine: 0.969, right: 2.5}
