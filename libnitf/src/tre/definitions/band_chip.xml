<!-- Band chipping. -->
<definitions>
  <tre tag="BCHIPA" title="How the bands were chosen or made from the original ones" source="STDI-0002 Vol. 1, App. AR">
    <text name="SDE_UUID" size="36"/>
    <int name="NUM_INSTS INSTANCE" size="5" range="1..99999" default="1"/>
    <text name="INCLUDE_A" size="1" values="Y|N" default="N"/>
    <if test="INCLUDE_A == 'Y'">
      <int name="TOT_ORIG_BANDS TOT_CURR_BANDS" size="5"/>
      <int name="NUM_BWP_IS" size="3"/>
      <loop name="IMAGES" count="NUM_BWP_IS">
        <int name="BWP_IS" size="3"/>
      </loop>
      <int name="NUM_RLVNT_SDE" size="3"/>
      <loop name="EXTENSIONS" count="NUM_RLVNT_SDE">
        <text name="SDE_NAME" size="32"/>
        <text name="SDE_STATUS" size="1"/>
      </loop>
    </if>
    <text name="INCLUDE_B" size="1" values="Y|N" default="N"/>
    <if test="INCLUDE_B == 'Y'">
      <int name="NUM_ORIGINAL_BANDS" size="5"/>
      <loop name="ORIGINAL_BANDS" count="NUM_ORIGINAL_BANDS">
        <int name="ORIG_BAND_NUMBER" size="5"/>
        <text name="IREPBAND_ORIG" size="2"/>
        <text name="ISUBCAT_ORIG" size="8"/>
        <text name="IFC_ORIG" size="1" default="N"/>
        <text name="IMFLT_ORIG" size="3"/>
        <int name="NLUTS_ORIG" size="1"/>
        <if test="NLUTS_ORIG != 0">
          <int name="NELUT_ORIG" size="5"/>
          <bytes name="LUTD_ORIG" size="NELUT_ORIG" repeat="NLUTS_ORIG"/>
        </if>
      </loop>
    </if>
    <text name="INCLUDE_C" size="1" values="Y|N" default="N"/>
    <if test="INCLUDE_C == 'Y'">
      <int name="NUM_CURR_BANDS" size="5"/>
      <loop name="CURRENT_BANDS" count="NUM_CURR_BANDS">
        <int name="CURR_BAND_NUMBER" size="5"/>
        <int name="SEMANTIC_SIZE" size="4"/>
        <if test="SEMANTIC_SIZE != 0">
          <text name="SEMANTIC_MEANING" size="SEMANTIC_SIZE" charset="ecs"/>
        </if>
        <int name="NUM_ORIG_BANDS" size="5"/>
        <if test="NUM_ORIG_BANDS != 0">
          <text name="MAPPING_TYPE" size="15"/>
          <loop name="SOURCES" count="NUM_ORIG_BANDS">
            <int name="ORIG_BND_NUM" size="5"/>
            <if test="MAPPING_TYPE == 'WEIGHTED'">
              <real name="WEIGHT" size="21"/>
            </if>
          </loop>
          <if test="MAPPING_TYPE == 'FORMULAIC'">
            <int name="FORMULA_SIZE" size="3"/>
            <text name="FORMULA" size="FORMULA_SIZE"/>
          </if>
        </if>
      </loop>
    </if>
  </tre>
</definitions>
